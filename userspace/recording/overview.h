/* SPDX-License-Identifier: MIT */
/* What is in a recording: from its summary if that will do, and else by reading all of it. */
#ifndef LFXBUF_RECORDING_OVERVIEW_H
#define LFXBUF_RECORDING_OVERVIEW_H

#include "input.h"
#include "numbering.h"
#include "roster.h"

struct overview_channel {
	const char *name;
	char *type_name; /* NULL if it has no type, or several */
	bool ours;	 /* lfxbuf recorded it, so @missed is known */
	struct mcap_tally tally;
	uint64_t misfits; /* how many of its messages are */
	uint64_t missed;
	struct numbering numbering;
};

struct overview {
	uint32_t format; /* 0 for another program's */
	struct mcap_tally all;
	struct roster roster;
	struct overview_channel channels[MCAP_CHANNELS_MAX]; /* by their numbers in @roster */

	/* By the number of the MCAP channel. */
	struct {
		struct overview_channel *channel;
		bool misfits;
	} routes[MCAP_CHANNELS_MAX];
};

/* It fails if the file has to be read and is damaged. */
struct overview *recording_overview(const struct recording_input *input);

#endif /* LFXBUF_RECORDING_OVERVIEW_H */
