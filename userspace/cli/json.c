// SPDX-License-Identifier: MIT
/* A channel as JSON. Scripts rely on the fields, which lfxbuf.1 lists: add, but never change. */
#include <inttypes.h>

#include "json.h"

static void put_null(const char *key)
{
	printf(", \"%s\": null", key);
}

static void put_number(const char *key, uint64_t value)
{
	printf(", \"%s\": %" PRIu64, key, value);
}

static void put_number_if(bool known, const char *key, uint64_t value)
{
	if (known)
		put_number(key, value);
	else
		put_null(key);
}

static void put_bool(const char *key, bool value)
{
	printf(", \"%s\": %s", key, value ? "true" : "false");
}

/* An empty text is null. */
static void put_text(const char *key, const char *text)
{
	if (!*text) {
		put_null(key);
		return;
	}
	printf(", \"%s\": ", key);
	put_json_string(stdout, text);
}

static void put_holder(const struct lfxbuf_holder *holder)
{
	printf("{\"uid\": %u", holder->uid);
	put_number_if(holder->pid, "pid", holder->pid);
	put_text("command", holder->comm);
	put_bool("driver", holder->flags & LFXBUF_HANDLE_DRIVER);
	put_bool("read", holder->rights & LFXBUF_READ);
	put_bool("take", holder->rights & LFXBUF_TAKE);
	put_bool("write", holder->rights & LFXBUF_WRITE);
	put_bool("mapped", holder->flags & LFXBUF_HANDLE_MAPPED);
	put_number_if(holder->lane >= 0, "lane", (uint64_t)holder->lane);
	putchar('}');
}

static void put_params(const struct channel *chan)
{
	const struct lfxbuf_params *p = &chan->stat.params;

	put_text("kind", kind_name(p->kind));
	put_number("size", p->size);
	put_number("count", p->count);
	put_number("writers", p->writers);
	put_bool("fixed", has_flag(chan, LFXBUF_FIXED));
	put_bool("overwrite", has_flag(chan, LFXBUF_OVERWRITE));
	put_bool("persistent", has_flag(chan, LFXBUF_PERSISTENT));
	put_text("wake", wake_name(p->wake));
	put_number_if(p->tick_ns, "tick_ns", p->tick_ns);
	printf(", \"mode\": \"%04o\"", p->mode);
}

/* One object, on one line, without a newline. */
void print_json(const struct channel *chan)
{
	const struct lfxbuf_stat *stat = &chan->stat;
	bool ring = is_kind(chan, LFXBUF_RING);

	printf("{\"id\": %" PRIu64, (uint64_t)stat->id);
	put_text("name", stat->name);
	put_params(chan);
	put_number("uid", stat->owner);
	put_number("gid", stat->params.group);
	put_text("owner", user_name(stat->owner).text);
	put_text("group", group_name(stat->params.group).text);
	put_number("memory", stat->memory);
	put_number("fill", stat->fill);
	put_number_if(ring, "fill_bytes", stat->fill_bytes);
	put_number_if(!counts_bytes(chan), "written", stat->written);
	put_number_if(ring, "written_bytes",
		      stat->written * (counts_bytes(chan) ? 1 : stat->params.size));
	put_number("dropped", stat->dropped);
	put_number("refused", stat->refused);
	put_number("handles", stat->handles);
	fputs(", \"holders\": [", stdout);
	for (size_t i = 0; i < chan->listed; i++) {
		fputs(i ? ", " : "", stdout);
		put_holder(&chan->holders[i]);
	}
	fputs("]}", stdout);
}
