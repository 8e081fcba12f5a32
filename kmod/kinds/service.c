// SPDX-License-Identifier: GPL-2.0
/*
 * The service. Its clients and servers work through their mappings alone, as in
 * <lfxbuf/protocol/service.h>. The module numbers them, lets them sleep, and cleans up after them.
 */
#include <linux/nospec.h>

#include "core/handle.h"
#include "service.h"

#include "algo/parties.h"

static_assert(LFXBUF_CLIENTS_MAX <= LFX_PARTY_MASK + 1 && LFXBUF_WRITERS_MAX <= LFX_PARTY_MASK + 1);

struct service {
	struct lfx_service calls;
	/* The numbers that are taken; under lfxbuf_registry_lock. */
	DECLARE_BITMAP(clients, LFXBUF_CLIENTS_MAX);
	DECLARE_BITMAP(servers, LFXBUF_WRITERS_MAX);
};

static struct service *service_of(struct lfxbuf_channel *chan)
{
	return lfxbuf_state(chan);
}

static const struct lfx_service *calls_of(struct lfxbuf_channel *chan)
{
	return &service_of(chan)->calls;
}

static bool is_server(const struct lfxbuf *h)
{
	return h->is_writer;
}

static bool is_client(const struct lfxbuf *h)
{
	return h->is_taker;
}

/* Among the clients, or among the servers. It is fixed once the handle is attached. */
static u32 *number_of(struct lfxbuf *h)
{
	return lfxbuf_handle_state(h, u32);
}

static unsigned long *taken_numbers(struct lfxbuf *h)
{
	return is_server(h) ? service_of(h->chan)->servers : service_of(h->chan)->clients;
}

static u32 count_servers(struct lfxbuf_channel *chan)
{
	return bitmap_weight(service_of(chan)->servers, LFXBUF_WRITERS_MAX);
}

static void service_format(struct lfxbuf_channel *chan)
{
	lfx_service_init(&service_of(chan)->calls, &chan->params, &chan->layout, chan->mem.region);
	lfx_service_format(calls_of(chan), chan->layout.origin);
	chan->mappable = true;
}

/* A handle is a client or a server, or it only looks. */
static int service_admit(struct lfxbuf *h, u32 flags, struct lfxbuf_refusal *why)
{
	const struct lfxbuf_params *params = &h->chan->params;

	if (!(flags & (LFXBUF_CALLS | LFXBUF_TAKE | LFXBUF_WRITE)))
		return 0;
	if (!(flags & LFXBUF_CALLS) || !(h->rights & LFXBUF_READ) || is_client(h) == is_server(h))
		return lfx_refuse(why, -EINVAL, CONFLICT, flags, LFXBUF_CALLS, 0);
	if (is_server(h) && count_servers(h->chan) == params->writers)
		return lfx_refuse(why, -EUSERS, TAKEN, params.writers, 0, params->writers);
	if (is_client(h) && h->chan->takers == params->clients)
		return lfx_refuse(why, -EXFULL, TAKEN, params.clients, 0, params->clients);
	return 0;
}

static void publish_servers(struct lfxbuf_channel *chan)
{
	lfx_service_set_servers(calls_of(chan), lfxbuf_status(chan), count_servers(chan));
}

static void service_attach(struct lfxbuf *h, u32 flags)
{
	if (!(flags & LFXBUF_CALLS))
		return;
	*number_of(h) = find_first_zero_bit(taken_numbers(h), LFX_PARTY_MASK + 1);
	__set_bit(*number_of(h), taken_numbers(h));
	if (is_server(h))
		publish_servers(h->chan);
}

/* Whoever may wait for a step of @h, which can also have died between that step and its wake. */
static void wake_all_peers(struct lfxbuf *h)
{
	u32 sides = is_server(h) ? lfxbuf_count_sides(h->chan) : LFXBUF_SIDE_CLIENT;

	for (u32 id = 0; id < sides; id++)
		lfxbuf_wake_if_asked(lfxbuf_sleepers(h->chan, id));
}

static void sweep(struct lfxbuf *h)
{
	if (is_server(h))
		lfx_server_sweep(calls_of(h->chan), *number_of(h));
	else
		lfx_client_sweep(calls_of(h->chan), *number_of(h));
}

/* The file can outlive its process, in a supervisor. The calls of that process end here. */
static void service_unmap_writable(struct lfxbuf *h)
{
	if (!(h->flags & LFXBUF_CALLS))
		return;
	sweep(h);
	wake_all_peers(h);
}

static void service_detach(struct lfxbuf *h)
{
	if (!(h->flags & LFXBUF_CALLS))
		return;
	__clear_bit(*number_of(h), taken_numbers(h));
	if (is_server(h))
		publish_servers(h->chan);
	sweep(h);
	wake_all_peers(h);
}

static void service_describe(struct lfxbuf *h, struct lfxbuf_info *info)
{
	if (h->flags & LFXBUF_CALLS)
		info->lane = *number_of(h);
}

static struct lfxbuf_sleepers *service_sleepers(struct lfxbuf *h, u32 event)
{
	if (is_server(h) && event == LFXBUF_READABLE)
		return lfxbuf_sleepers(h->chan, LFXBUF_SIDE_WRITERS);
	/* In tick mode each side has a timer that scans the calls, so the clients share one. */
	if (is_client(h) && event == LFXBUF_READABLE && !h->chan->params.tick_ns)
		return lfxbuf_sleepers(h->chan, LFXBUF_SIDE_CLIENT + *number_of(h));
	return is_client(h) ? lfxbuf_sleepers(h->chan, LFXBUF_SIDE_READERS) : NULL;
}

static int service_wake_peers(struct lfxbuf *h, u64 which)
{
	u32 sides = lfxbuf_count_sides(h->chan);

	if (!(h->flags & LFXBUF_CALLS))
		return -EBADF;
	if (which > sides)
		return -EINVAL;
	if (which)
		lfxbuf_wake_if_asked(
			lfxbuf_sleepers(h->chan, array_index_nospec(which - 1, sides)));
	else
		wake_all_peers(h);
	return 0;
}

/* @which is as the seq of struct lfxbuf_wait. */
static bool has_outcome(const struct lfx_service *s, u32 client, u64 which)
{
	if (!which || which > s->count)
		return lfx_client_has_news(s, client);
	return lfx_client_call_is_over(s, client, array_index_nospec(which - 1, s->count));
}

static u32 service_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	const struct lfx_service *s = calls_of(h->chan);

	if (is_client(h))
		return (has_outcome(s, *number_of(h), seq) ? LFXBUF_READABLE : 0) |
		       (lfx_service_has_room(s) ? LFXBUF_WRITABLE : 0);
	/* The name is removed, and the last client has gone. */
	if (lfxbuf_hopeless_events(h->chan) & LFXBUF_WRITABLE)
		return LFXBUF_HANGUP;
	return lfx_service_has_request(s) ? LFXBUF_READABLE : 0;
}

/* Every step raises a word, and so their sum. */
static u64 service_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side)
{
	return lfx_server_scan(calls_of(chan)).sum;
}

static void service_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	const struct lfx_service *s = calls_of(chan);

	stat->fill = s->count - lfx_service_count(s, LFXBUF_CALL_IDLE);
	stat->unread = lfx_service_count(s, LFXBUF_CALL_REQUESTED);
	stat->written = lfx_load(&s->head->tickets) - chan->layout.origin;
	stat->dropped = lfx_load(&s->head->unanswered);
	stat->refused += lfx_load(&s->head->refused);
	stat->servers = count_servers(chan);
	stat->clients = chan->takers;
}

const struct lfxbuf_kind_ops lfxbuf_service_ops = {
	.name = "service",
	.number = LFXBUF_SERVICE,
	.state_size = sizeof(struct service),
	.creator_mints_any = true,
	.open_flags = LFXBUF_CALLS,
	.lay_out = lfx_service_lay_out,
	.format = service_format,
	.admit = service_admit,
	.attach = service_attach,
	.detach = service_detach,
	.describe = service_describe,
	.unmap_writable = service_unmap_writable,
	.ready = service_ready,
	.progress = service_progress,
	.sleepers = service_sleepers,
	.wake_peers = service_wake_peers,
	.stat = service_stat,
};
