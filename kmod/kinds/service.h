/* SPDX-License-Identifier: GPL-2.0 */
/* A service's parameters and layout. Tests compile this outside the kernel too. */
#ifndef LFXBUF_KINDS_SERVICE_H
#define LFXBUF_KINDS_SERVICE_H

#include "algo/layout.h"

#define LFX_DEFAULT_SERVERS 16U
#define LFX_DEFAULT_CLIENTS 64U

extern const struct lfxbuf_kind_ops lfxbuf_service_ops;

static inline __u32 lfx_service_default_count(__u64 size)
{
	if (size <= 64U << 10)
		return 64;
	return size <= 1U << 20 ? 16 : 4;
}

static inline int lfx_service_complete(struct lfxbuf_params *p, struct lfxbuf_refusal *why)
{
	__u32 count = lfx_service_default_count(p->size);
	int err;

	/* As the other way round, a client gets a quarter of the calls. */
	if (count < 4 * p->in_flight)
		count = lfx_at_most(4 * p->in_flight, LFXBUF_CALLS_MAX);
	p->count = p->count ?: count;
	p->writers = p->writers ?: LFX_DEFAULT_SERVERS;
	p->clients = p->clients ?: LFX_DEFAULT_CLIENTS;
	p->in_flight = p->in_flight ?: (__u32)(p->count / 4 ?: 1);
	err = lfx_params_complete(p, LFXBUF_CALLS, why);
	if (err)
		return err;
	if (p->count > LFXBUF_CALLS_MAX)
		return lfx_refuse_above(why, -EFBIG, p, count, LFXBUF_CALLS_MAX);
	if (p->in_flight > p->count)
		return lfx_refuse_above(why, -ERANGE, p, in_flight, p->count);
	return 0;
}

/* A request and a response of 16 bytes share a cache line with their header. */
static inline int lfx_service_lay_out(struct lfxbuf_layout *l, struct lfxbuf_params *p, __u64 page,
				      struct lfxbuf_refusal *why)
{
	const __u64 error_room = sizeof(struct lfxbuf_call_error);
	int err = lfx_service_complete(p, why);

	if (err)
		return err;
	l->align = lfx_message_align(p->size);
	l->request_offset = (__u32)lfx_round_up(sizeof(struct lfxbuf_call_header), l->align);
	l->response_offset = (__u32)lfx_round_up(l->request_offset + p->size, l->align);
	l->slot_stride = (__u32)lfx_round_up(
		l->response_offset + (p->size > error_room ? p->size : error_room), LFX_LINE_PAIR);
	l->slot_count = (__u32)p->count;
	l->slots_offset = LFX_HEAD_ROOM;
	l->seat_stride = sizeof(struct lfxbuf_side);
	l->region[LFXBUF_REGION_SEATS].length =
		lfx_round_up((__u64)p->clients * l->seat_stride, page);
	return lfx_layout_regions(l, l->slots_offset + p->count * l->slot_stride, page, why);
}

#endif /* LFXBUF_KINDS_SERVICE_H */
