/* SPDX-License-Identifier: MIT */
/* Mapping a handle's channel. */
#ifndef LFXBUF_LIB_HANDLE_MAP_H
#define LFXBUF_LIB_HANDLE_MAP_H

#include "handle.h"

int lfx_describe(struct lfx_handle *h, unsigned int rights);
bool lfx_child_loses_mappings(const struct lfx_handle *h);
int lfx_map(struct lfx_handle *h);
int lfx_map_alone(struct lfx_handle *h);
void lfx_unmap(struct lfx_handle *h);

#endif /* LFXBUF_LIB_HANDLE_MAP_H */
