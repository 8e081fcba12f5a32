// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>

#include "format.h"
#include "input.h"

struct recording_input recording_open(const char *path)
{
	/* Without O_NONBLOCK, opening a pipe would wait for its writer. */
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	FILE *file = fd < 0 ? NULL : fdopen(fd, "r");
	struct recording_input input = { .path = path };

	if (!file || fstat(fd, &input.file))
		fail("cannot read '%s': %s; check the path and its permissions", path,
		     strerror(errno));
	if (S_ISDIR(input.file.st_mode))
		fail("'%s' is a folder; give the .mcap file in it", path);
	if (!S_ISREG(input.file.st_mode))
		fail("'%s' is not a regular file, so it cannot be read twice; save it to a file first",
		     path);
	input.reader = mcap_reader_new(file);
	input.summary = mcap_read_summary(input.reader, file, RECORDING_MISSED);
	return input;
}

enum mcap_event recording_check_read(const struct recording_input *input, enum mcap_event event)
{
	const struct mcap_status *status = mcap_status(input->reader);
	struct mcap_item first;

	if (event != MCAP_FAILED)
		return event;
	if (!mcap_known_channel(input->reader, 0, &first))
		fail("'%s' %s; give a file from 'lfxbuf record' or ROS 2", input->path,
		     status->error);
	fail("'%s' %s; to use what comes before, copy it with 'head -c %" PRIu64 "'", input->path,
	     status->error, status->record_offset);
}
