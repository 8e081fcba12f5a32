// SPDX-License-Identifier: MIT
/* Runs the step that demo.sh names. */
#include "demo.h"

static const struct {
	const char *name;
	void (*show)(void);
} steps[] = {
	{ "ioctls", show_ioctls }, { "stream", show_stream },	{ "race", show_race },
	{ "death", show_death },   { "service", show_service },
};

int main(int argc, char **argv)
{
	for (size_t i = 0; argc == 2 && i < sizeof(steps) / sizeof(steps[0]); i++) {
		if (!strcmp(argv[1], steps[i].name)) {
			steps[i].show();
			return 0;
		}
	}
	errx(2, "usage: demo-step ioctls|stream|race|death|service");
}
