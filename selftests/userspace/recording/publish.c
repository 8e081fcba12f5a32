// SPDX-License-Identifier: MIT
/*
 * Usage: recording-publish NAME COUNT
 *        recording-publish NAME --bytes TEXT
 *        recording-publish NAME --spoil
 *
 * Publishes COUNT poses, as a robot's program would; or TEXT, whatever the channel's type.
 * --spoil writes over the producer's page of a ring, or the data of another kind.
 */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include <lfxbuf.h>
#include <lfxbuf/type.h>

#define POSE "uint64 time, float64[3] position, bool moving, string<=15 frame"

struct pose {
	uint64_t time;
	double position[3];
	bool moving;
	char frame[16];
};

static int publish_poses(const char *name, unsigned long count)
{
	static struct pose pose;
	struct lfxbuf *h = NULL;
	int err = lfxbuf_open_typed(&h, name, LFXBUF_WRITE, NULL, POSE);

	for (unsigned long i = 1; i <= count && !err; i++) {
		pose.time = UINT64_MAX - i;
		pose.position[0] = (double)i / 3;
		pose.position[2] = -1e-300;
		pose.moving = i % 2;
		snprintf(pose.frame, sizeof(pose.frame), "map-%03lu", i % 1000);
		err = lfxbuf_write(h, &pose, sizeof(pose));
	}
	lfxbuf_close(h);
	return err;
}

static int publish_bytes(const char *name, const char *text)
{
	struct lfxbuf *h = NULL;
	int err = lfxbuf_open(&h, name, LFXBUF_WRITE, NULL);

	if (!err)
		err = lfxbuf_write(h, text, strlen(text));
	lfxbuf_close(h);
	return err;
}

static int spoil(const char *name)
{
	struct lfxbuf_info info = {};
	const struct lfxbuf_region *region = &info.layout.region[LFXBUF_REGION_DATA];
	struct lfxbuf *h = NULL;
	int err = lfxbuf_open(&h, name, LFXBUF_WRITE, NULL);
	void *page;

	if (err)
		return err;
	lfxbuf_info(h, &info);
	if (info.params.kind == LFXBUF_RING)
		region = &info.layout.region[LFXBUF_REGION_PRODUCER];
	page = mmap(NULL, (size_t)region->length, PROT_READ | PROT_WRITE, MAP_SHARED, lfxbuf_fd(h),
		    (off_t)region->offset);
	if (page == MAP_FAILED)
		err = -errno;
	else
		memset(page, 0xa5, (size_t)region->length);
	lfxbuf_close(h);
	return err;
}

int main(int argc, char **argv)
{
	int err = -EINVAL;

	if (argc == 3 && !strcmp(argv[2], "--spoil"))
		err = spoil(argv[1]);
	else if (argc == 3)
		err = publish_poses(argv[1], strtoul(argv[2], NULL, 10));
	else if (argc == 4 && !strcmp(argv[2], "--bytes"))
		err = publish_bytes(argv[1], argv[3]);
	if (err)
		fprintf(stderr, "recording-publish: %s\n", lfxbuf_strerror(err));
	return !!err;
}
