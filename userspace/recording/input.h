/* SPDX-License-Identifier: MIT */
/* A recording that is open for reading. These calls fail if it cannot be read. */
#ifndef LFXBUF_RECORDING_INPUT_H
#define LFXBUF_RECORDING_INPUT_H

#include <sys/stat.h>

#include "mcap/summary.h"

struct recording_input {
	const char *path;
	struct stat file;
	struct mcap_reader *reader;
	struct mcap_summary *summary; /* NULL unless the file has a sound one */
};

struct recording_input recording_open(const char *path);

/* As mcap_read(), whose result @event is. Returns it unless it is MCAP_FAILED. */
enum mcap_event recording_check_read(const struct recording_input *input, enum mcap_event event);

#endif /* LFXBUF_RECORDING_INPUT_H */
