/* SPDX-License-Identifier: MIT */
/*
 * A stand-in for kmod/kinds/service.c and its wait queues, around the shipped sweeps. A sleeper's
 * deadline comes when nothing else can run, and it must not have had a reason to wake by then.
 */
#ifndef LFXBUF_INTERLEAVE_SERVICE_MODULE_H
#define LFXBUF_INTERLEAVE_SERVICE_MODULE_H

#include "../../../userspace/memfd/memfd.h"

void module_open(struct native_channel *chan);
void module_save_start(void);
void module_reset(void);
void module_close(void);

/* Make the handle of @party, which counts for nothing until it is attached. */
struct lfxbuf *module_prepare(int party, bool is_server, unsigned int spins);
void module_attach(int party);

/* The process of @party has gone. Its file is released, or else goes to @heir as it is. */
void module_release(int party);
void module_hand_over(int party, int heir);

#endif /* LFXBUF_INTERLEAVE_SERVICE_MODULE_H */
