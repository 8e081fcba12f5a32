// SPDX-License-Identifier: GPL-2.0
/* A driver around the fragments that docs/drivers.md shows, which "build" puts into part-N. */
#include <linux/module.h>

struct reading {
	char text[8];
};

#include "part-0"

static struct imu {
	struct lfxbuf *ring;
	unsigned int dropped;
} imu, *const dev = &imu;

static void interrupt(struct reading reading)
{
#include "part-2"
}

static int __init probe(void)
{
#include "part-1"
	interrupt((struct reading){ "upright" });
	return 0;
}
module_init(probe);

static void __exit remove(void)
{
#include "part-3"
}
module_exit(remove);

MODULE_LICENSE("GPL");
