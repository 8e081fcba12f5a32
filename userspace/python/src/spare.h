/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_SPARE_H
#define LFXBUF_PYTHON_SPARE_H

#include "channel.h"

int spare_write(struct channel *channel, const void *data, size_t len, uint64_t deadline);

#endif /* LFXBUF_PYTHON_SPARE_H */
