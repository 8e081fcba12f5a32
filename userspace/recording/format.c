// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <stdio.h>

#include "format.h"
#include "schema.h"

#define UNTYPED_ENCODING "application/octet-stream"

#define FORMAT_KEY "lfxbuf.format"
#define TYPE_KEY "lfxbuf.type"
#define KIND_KEY "lfxbuf.kind"
#define WAKE_KEY "lfxbuf.wake"
#define SIZE_KEY "lfxbuf.size"
#define COUNT_KEY "lfxbuf.count"
#define WRITERS_KEY "lfxbuf.writers"
#define SUBSCRIBERS_KEY "lfxbuf.subscribers"
#define BORROWS_KEY "lfxbuf.borrows"
#define TICK_KEY "lfxbuf.tick_ns"
#define MODE_KEY "lfxbuf.mode"
#define GROUP_KEY "lfxbuf.group"
#define MISFITS_KEY "lfxbuf.misfits_of"

/* These words are stored, so they must not follow a change in what the command prints. */
static const char *const kind_words[] = {
	[LFXBUF_XBUF] = "xbuf",	  [LFXBUF_RING] = "ring",	[LFXBUF_QUEUE] = "queue",
	[LFXBUF_STACK] = "stack", [LFXBUF_HISTORY] = "history", [LFXBUF_TOPIC] = "topic",
};

static const char *const wake_words[] = {
	[LFXBUF_WAKE_SIGNAL] = "signal",
	[LFXBUF_WAKE_TICK] = "tick",
};

static const struct {
	const char *key;
	uint32_t flag;
} flag_keys[] = {
	{ "lfxbuf.fixed", LFXBUF_FIXED },
	{ "lfxbuf.overwrite", LFXBUF_OVERWRITE },
	{ "lfxbuf.mapped", LFXBUF_MAPPED },
	{ "lfxbuf.lossless", LFXBUF_LOSSLESS },
};

static void put_pair(struct buffer *pairs, const char *key, const char *value)
{
	mcap_put_string(pairs, mcap_text(key));
	mcap_put_string(pairs, mcap_text(value));
}

void recording_put_count(struct buffer *pairs, const char *key, uint64_t count)
{
	char number[sizeof("18446744073709551615")];

	snprintf(number, sizeof(number), "%" PRIu64, count);
	put_pair(pairs, key, number);
}

static void put_params(struct buffer *pairs, const struct lfxbuf_params *params)
{
	char mode[sizeof("37777777777")];

	snprintf(mode, sizeof(mode), "%04o", params->mode);
	put_pair(pairs, KIND_KEY, kind_words[params->kind]);
	recording_put_count(pairs, SIZE_KEY, params->size);
	recording_put_count(pairs, COUNT_KEY, params->count);
	recording_put_count(pairs, WRITERS_KEY, params->writers);
	put_pair(pairs, MODE_KEY, mode);
	if (params->flags & LFXBUF_GROUP)
		recording_put_count(pairs, GROUP_KEY, params->group);
	put_pair(pairs, WAKE_KEY, wake_words[params->wake]);
	if (params->wake == LFXBUF_WAKE_TICK)
		recording_put_count(pairs, TICK_KEY, params->tick_ns);
	if (params->kind == LFXBUF_TOPIC) {
		recording_put_count(pairs, SUBSCRIBERS_KEY, params->subscribers);
		recording_put_count(pairs, BORROWS_KEY, params->borrows);
	}
	for (size_t i = 0; i < ARRAY_SIZE(flag_keys); i++) {
		if (params->flags & flag_keys[i].flag)
			put_pair(pairs, flag_keys[i].key, "true");
	}
}

void recording_put_channel(struct buffer *buf, uint16_t id, const char *name,
			   const struct lfxbuf_params *params, const struct lfxbuf_type *type)
{
	struct mcap_channel channel = {
		.id = id,
		.schema_id = type ? id : 0,
		.topic = mcap_text(name),
		.encoding = mcap_text(type ? TYPED_ENCODING : UNTYPED_ENCODING),
	};
	struct buffer pairs = {};

	recording_put_count(&pairs, FORMAT_KEY, RECORDING_FORMAT);
	put_params(&pairs, params);
	if (type) {
		put_pair(&pairs, TYPE_KEY, type->text);
		schema_put(buf, id, type);
	}
	channel.metadata = mcap_contents(&pairs);
	mcap_put_channel(buf, &channel);
	free(pairs.data);
}

void recording_put_misfits(struct buffer *buf, uint16_t id, const char *name)
{
	/* Viewers expect one schema for each topic. */
	char *topic = text_of("%s:misfits", name);
	struct mcap_channel channel = {
		.id = id,
		.topic = mcap_text(topic),
		.encoding = mcap_text(UNTYPED_ENCODING),
	};
	struct buffer pairs = {};

	recording_put_count(&pairs, FORMAT_KEY, RECORDING_FORMAT);
	put_pair(&pairs, MISFITS_KEY, name);
	channel.metadata = mcap_contents(&pairs);
	mcap_put_channel(buf, &channel);
	free(pairs.data);
	free(topic);
}

/* Reading the metadata of one channel. */
struct metadata {
	struct mcap_bytes pairs;
	struct recorded_channel *chan;
};

static bool find_value(const struct metadata *meta, const char *key, struct mcap_bytes *value)
{
	struct mcap_cursor from = { .rest = meta->pairs };

	while (from.rest.len) {
		struct mcap_bytes found = mcap_get_string(&from);

		*value = mcap_get_string(&from);
		if (mcap_equal(found, mcap_text(key)))
			return true;
	}
	return false;
}

static uint32_t bad_value(const struct metadata *meta, const char *key, struct mcap_bytes value)
{
	if (!meta->chan->problem)
		meta->chan->problem = text_of("has a bad %s, '%s'", key, mcap_quote(value).text);
	return 0;
}

/* These two return 0, which stands for the default, if the key is missing. */
static uint32_t get_number(const struct metadata *meta, const char *key, unsigned int base)
{
	struct mcap_bytes value;
	uint64_t number = 0;

	if (!find_value(meta, key, &value))
		return 0;
	for (size_t i = 0; i < value.len; i++) {
		unsigned int digit = value.data[i] - (unsigned int)'0';

		number = number * base + digit;
		if (digit >= base || number > UINT32_MAX)
			return bad_value(meta, key, value);
	}
	return value.len ? (uint32_t)number : bad_value(meta, key, value);
}

static uint32_t get_word(const struct metadata *meta, const char *key, const char *const *words,
			 size_t count)
{
	struct mcap_bytes value;

	if (!find_value(meta, key, &value))
		return 0;
	for (uint32_t i = 0; i < count; i++) {
		if (words[i] && mcap_equal(value, mcap_text(words[i])))
			return i;
	}
	return bad_value(meta, key, value);
}

static void get_params(const struct metadata *meta, struct lfxbuf_params *params)
{
	static const char *const truth[] = { "false", "true" };
	struct mcap_bytes group;

	params->kind = get_word(meta, KIND_KEY, kind_words, ARRAY_SIZE(kind_words));
	params->wake = get_word(meta, WAKE_KEY, wake_words, ARRAY_SIZE(wake_words));
	params->size = get_number(meta, SIZE_KEY, 10);
	params->count = get_number(meta, COUNT_KEY, 10);
	params->writers = get_number(meta, WRITERS_KEY, 10);
	params->subscribers = get_number(meta, SUBSCRIBERS_KEY, 10);
	params->borrows = get_number(meta, BORROWS_KEY, 10);
	params->tick_ns = get_number(meta, TICK_KEY, 10);
	params->mode = get_number(meta, MODE_KEY, 8);
	params->group = get_number(meta, GROUP_KEY, 10);
	if (find_value(meta, GROUP_KEY, &group))
		params->flags |= LFXBUF_GROUP;
	for (size_t i = 0; i < ARRAY_SIZE(flag_keys); i++) {
		if (get_word(meta, flag_keys[i].key, truth, ARRAY_SIZE(truth)))
			params->flags |= flag_keys[i].flag;
	}
}

static void get_type(const struct metadata *meta, struct lfxbuf_type **type)
{
	char why[LFXBUF_EXPLAIN_MAX], *text;
	struct mcap_bytes value;

	if (!find_value(meta, TYPE_KEY, &value))
		return;
	text = mcap_copy_text(value);
	if (lfxbuf_type_parse(type, text, why, sizeof(why)) && !meta->chan->problem)
		meta->chan->problem = text_of("has a bad " TYPE_KEY ": %s", why);
	free(text);
}

void recording_get_channel(struct recorded_channel *chan, const struct mcap_item *item)
{
	struct metadata meta = { item->channel->metadata, chan };
	struct mcap_bytes name;
	uint32_t format;

	*chan = (struct recorded_channel){};
	format = get_number(&meta, FORMAT_KEY, 10);
	chan->ours = format != 0;
	chan->misfits = chan->ours && find_value(&meta, MISFITS_KEY, &name);
	chan->name = mcap_copy_text(chan->misfits ? name : item->channel->topic);
	if (format > RECORDING_FORMAT) {
		chan->problem =
			text_of("is in format %" PRIu32 ", which needs a newer lfxbuf", format);
		return;
	}
	if (!chan->ours) {
		chan->why_bytes = schema_get_type(&chan->type, item);
		return;
	}
	get_params(&meta, &chan->params);
	get_type(&meta, &chan->type);
}

void recording_free_channel(struct recorded_channel *chan)
{
	free(chan->name);
	free(chan->why_bytes);
	free(chan->problem);
	lfxbuf_type_free(chan->type);
}
