// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>

#include "../channel.h"
#include "../fail.h"
#include "record_channel.h"

/* Nothing is taken from others unless the user allows it. */
static enum source_method choose_method(const struct lfxbuf_params *params, bool consume)
{
	if (params->kind == LFXBUF_RING)
		return SOURCE_HOLD;
	if (params->kind == LFXBUF_QUEUE || params->kind == LFXBUF_STACK)
		return SOURCE_TAKE;
	/* A lossless seat holds up the writers when the recorder is slow. */
	return consume && params->flags & LFXBUF_LOSSLESS ? SOURCE_PEEK : SOURCE_READ;
}

static struct skip skip_for(char *reason, bool expected)
{
	struct skip skip = { escaped(reason), expected };

	free(reason);
	return skip;
}

struct skip record_channel_check(const struct lfxbuf_stat *stat, bool consume)
{
	if (stat->params.kind == LFXBUF_SERVICE)
		return skip_for(describe_service(stat->name), true);
	if (consume || choose_method(&stat->params, consume) == SOURCE_READ)
		return (struct skip){};
	return skip_for(
		text_of("'%s' is a %s, which can only be recorded by taking its messages away from others; add --consume to do that",
			stat->name, lfxbuf_kind_name(stat->params.kind)),
		true);
}

/* Is the channel of @h, or with @flags that of the name, the one that was listed? */
static bool is_same(const struct lfxbuf_stat *listed, struct lfxbuf *h, uint32_t flags)
{
	struct lfxbuf_stat now = { .flags = flags };

	memcpy(now.name, listed->name, sizeof(now.name));
	return !lfxbuf_stat(h, &now) && now.id == listed->id;
}

static struct skip explain_failure(const struct lfxbuf_stat *stat, int err, unsigned int flags)
{
	char why[LFXBUF_EXPLAIN_MAX];

	if (!err || !is_same(stat, device(), LFXBUF_STAT_NAME))
		return skip_for(text_of("'%s' has come and gone", stat->name), true);
	lfxbuf_explain(why, sizeof(why), err, stat->name, flags | LFXBUF_EXPLAIN_OPTIONS, NULL,
		       NULL);
	return (struct skip){ text_of("%s", why), err == -EACCES || err == -EBUSY };
}

static void read_type(struct record_channel *chan)
{
	int err = lfxbuf_type_of(&chan->type, chan->source.h, NULL, NULL, 0);

	if (err == -ENOMEM)
		out_of_memory();
	/* A driver may have stored such a type. The messages are still worth having. */
	if (err)
		notice("'%s' is recorded as bytes, since its type is not valid", chan->stat.name);
	chan->source.type = chan->type;
}

struct record_channel *record_channel_open(const struct lfxbuf_stat *stat, bool named, bool consume,
					   struct skip *skip)
{
	struct source source = { .params = stat->params,
				 .method = choose_method(&stat->params, consume) };
	/* Whoever names a channel is one of its users. Merely matching it must not keep it. */
	unsigned int flags = source_open_flags(&source) | (named ? 0 : LFXBUF_WEAK);
	struct record_channel *chan;
	int err;

	*skip = record_channel_check(stat, consume);
	if (skip->reason)
		return NULL;
	err = lfxbuf_open(&source.h, stat->name, flags, NULL);
	if (err || !is_same(stat, source.h, 0)) {
		*skip = explain_failure(stat, err, flags);
		lfxbuf_close(source.h);
		return NULL;
	}
	chan = resize(NULL, 1, sizeof(*chan));
	*chan = (struct record_channel){ .source = source, .stat = *stat, .named = named };
	chan->source.name = chan->stat.name;
	read_type(chan);
	return chan;
}

void record_channel_close(struct record_channel *chan)
{
	lfxbuf_close(chan->source.h);
	lfxbuf_type_free(chan->type);
	free(chan);
}

static const char *how_to_miss_less(const struct source *s)
{
	if (s->params.kind == LFXBUF_XBUF)
		return "an xbuf keeps only its latest value, and a topic would keep more";
	if (s->params.kind == LFXBUF_QUEUE)
		return "they were evicted, or went to another taker";
	if (s->method == SOURCE_PEEK)
		return "they were evicted while an earlier subscriber had borrowed them";
	if (s->params.flags & LFXBUF_LOSSLESS)
		return "with --consume, its writers would wait instead";
	return "a channel with a larger --count would keep more";
}

void record_channel_report(const struct record_channel *chan)
{
	const struct source *s = &chan->source;

	if (s->missed)
		notice("missed %" PRIu64 " message%s of '%s' and recorded %" PRIu64 "; %s",
		       s->missed, plural(s->missed), s->name, s->recorded, how_to_miss_less(s));
	if (s->misfits)
		notice("recorded %" PRIu64 " message%s of '%s' as bytes, for not being of its type",
		       s->misfits, plural(s->misfits), s->name);
}
