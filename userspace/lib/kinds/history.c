// SPDX-License-Identifier: MIT
/* A history is read through its mapping. Writers go through the kernel. */
#include "circle.h"

const struct lfx_kind lfx_history_kind = {
	.regions = lfx_regions_of_reader,
	.set_up = lfx_circle_set_up_reader,
	.missed = lfx_circle_missed,
};
