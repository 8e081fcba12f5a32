/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_DETACH_H
#define LFXBUF_PYTHON_DETACH_H

#include "channel.h"

int detach_track(struct channel *channel);
int detach_and_close(struct channel *channel);
void detach_unused(struct channel *channel);
void detach_free_copy(struct channel *channel);

#endif /* LFXBUF_PYTHON_DETACH_H */
