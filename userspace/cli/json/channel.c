// SPDX-License-Identifier: MIT
/* A channel as JSON. Scripts rely on the fields, which lfxbuf.1 lists: add, but never change. */
#include "channel.h"

static void add_holder(struct buffer *json, const struct channel *chan,
		       const struct lfxbuf_holder *holder)
{
	bool seated = holder->flags & LFXBUF_HANDLE_SEATED;

	add_json(json, NULL, "{");
	add_number(json, "uid", holder->uid);
	add_number_if(json, "pid", holder->pid, holder->pid);
	add_text(json, "command", holder->comm);
	add_bool(json, "driver", holder->flags & LFXBUF_HANDLE_DRIVER);
	add_bool(json, "read", holder->rights & LFXBUF_READ);
	add_bool(json, "take", holder->rights & LFXBUF_TAKE);
	add_bool(json, "write", holder->rights & LFXBUF_WRITE);
	add_text(json, "role", role_name(chan, holder));
	add_bool(json, "mapped", holder->flags & LFXBUF_HANDLE_MAPPED);
	add_number_if(json, "lane", holder->lane >= 0, (uint64_t)holder->lane);
	add_number_if(json, "seat", seated, holder->seat);
	add_number_if(json, "lag", seated, holder->lag);
	buffer_add_text(json, "}");
}

static void add_params(struct buffer *json, const struct channel *chan)
{
	const struct lfxbuf_params *p = &chan->stat.params;
	bool topic = is_kind(chan, LFXBUF_TOPIC), service = is_kind(chan, LFXBUF_SERVICE);

	add_text(json, "kind", lfxbuf_kind_name(p->kind));
	add_number(json, "size", p->size);
	add_number(json, "count", p->count);
	add_number(json, "writers", p->writers);
	add_bool(json, "fixed", has_flag(chan, LFXBUF_FIXED));
	add_bool(json, "overwrite", has_flag(chan, LFXBUF_OVERWRITE));
	add_bool(json, "persistent", has_flag(chan, LFXBUF_PERSISTENT));
	add_text(json, "wake", wake_name(p->wake));
	add_number_if(json, "tick_ns", p->tick_ns, p->tick_ns);
	add_text(json, "mode", word_of("%04o", p->mode).text);
	add_bool(json, "mapped", has_flag(chan, LFXBUF_MAPPED));
	add_bool(json, "lossless", has_flag(chan, LFXBUF_LOSSLESS));
	add_bool(json, "untimed", has_flag(chan, LFXBUF_UNTIMED));
	add_bool(json, "sole_writer", has_flag(chan, LFXBUF_SOLE_WRITER));
	add_number_if(json, "subscribers", topic, p->subscribers);
	add_number_if(json, "borrows", topic, p->borrows);
	add_number_if(json, "max_clients", service, p->clients);
	add_number_if(json, "in_flight", service, p->in_flight);
	add_text(json, "type", chan->type_text);
	add_text(json, "type_name", type_name(chan));
}

void add_channel(struct buffer *json, const struct channel *chan)
{
	const struct lfxbuf_stat *stat = &chan->stat;
	bool ring = is_kind(chan, LFXBUF_RING), service = is_kind(chan, LFXBUF_SERVICE);

	add_json(json, NULL, "{");
	add_number(json, "id", stat->id);
	add_text(json, "name", stat->name);
	add_params(json, chan);
	add_number(json, "uid", stat->owner);
	add_number(json, "gid", stat->params.group);
	add_text(json, "owner", user_name(stat->owner).text);
	add_text(json, "group", group_name(stat->params.group).text);
	add_number(json, "memory", stat->memory);
	add_number(json, "fill", stat->fill);
	add_number_if(json, "fill_bytes", ring, stat->fill_bytes);
	add_number_if(json, "unread", service || has_flag(chan, LFXBUF_LOSSLESS), stat->unread);
	add_number_if(json, "written", !counts_bytes(chan), stat->written);
	add_number_if(json, "written_bytes", ring,
		      stat->written * (counts_bytes(chan) ? 1 : stat->params.size));
	add_number(json, "dropped", stat->dropped);
	add_number(json, "refused", stat->refused);
	add_real_if(json, "age", stat->time_ns, (double)lfxbuf_age(stat->time_ns) / NSEC_PER_SEC);
	add_number_if(json, "servers", service, stat->servers);
	add_number_if(json, "clients", service, stat->clients);
	add_number(json, "handles", stat->handles);
	add_json(json, "holders", "[");
	for (size_t i = 0; i < chan->listed; i++)
		add_holder(json, chan, &chan->holders[i]);
	buffer_add_text(json, "]");
}
