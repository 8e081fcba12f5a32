// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "channel.h"
#include "clock.h"
#include "events.h"
#include "say.h"
#include "sink.h"

/* The sizes of a new channel whose type has no bound. The larger holds 1080p in four bytes a pixel. */
#define SIZE_WITHOUT_BOUND (64U << 10)
#define SIZE_WITH_BYTES (8U << 20)
#define STOP_CHECK_NS (NSEC_PER_SEC / 10)

/* Images, point clouds and maps keep their bulk in such a field. */
static bool has_unbounded_bytes(const struct lfxbuf_type *type)
{
	for (uint32_t i = 0; i < type->field_count; i++) {
		const struct lfxbuf_field *field = &type->fields[i];

		if (!field->item && field->element_size == 1 && !field->count && !field->bound &&
		    field->element != LFXBUF_ELEMENT_STRING &&
		    field->element != LFXBUF_ELEMENT_BOOL)
			return true;
	}
	return false;
}

static uint64_t size_for(const struct wire_type *wire)
{
	const struct lfxbuf_type *type = wire->type;
	bool is_bulky = has_unbounded_bytes(type);

	if (type->max_size)
		return 0;
	for (uint32_t i = 0; i < type->nested_count; i++)
		is_bulky |= has_unbounded_bytes(type->nested[i]);
	if (is_bulky && !wire->wraps_bytes && type->size < SIZE_WITH_BYTES / 2)
		return SIZE_WITH_BYTES;
	return type->size < SIZE_WITHOUT_BOUND / 2 ? SIZE_WITHOUT_BOUND :
						     MIN(2ULL * type->size, LFXBUF_SIZE_MAX);
}

/* A topic of large messages has one writer by default, and the bridge would be that one. */
static struct lfxbuf_params params_to_create(const struct sink *sink)
{
	struct lfxbuf_params params = { .kind = LFXBUF_TOPIC, .size = size_for(&sink->wish->type) };

	if (sink->both_ways && (params.size ?: sink->wish->type.type->max_size) > 1U << 20)
		params.writers = 2;
	return params;
}

static unsigned int flags_for(const struct sink *sink, uint32_t kind)
{
	unsigned int flags = LFXBUF_WRITE;

	if (kind == LFXBUF_RING || kind == LFXBUF_TOPIC)
		flags |= LFXBUF_NO_HANGUP;
	if (kind == LFXBUF_XBUF && sink->both_ways)
		flags |= LFXBUF_READ;
	return flags;
}

static int open_handle(struct sink *sink, unsigned int flags, const struct lfxbuf_params *params,
		       char *why)
{
	const struct from_ros *wish = sink->wish;
	const char *type = wish->type.wraps_bytes ? NULL : wish->type.type->definition;
	int err = lfxbuf_open_typed(&sink->h, wish->name, flags, params, type);

	if (err) {
		sink->h = NULL;
		lfxbuf_explain(why, LFXBUF_EXPLAIN_MAX, err, wish->name, flags, params, type);
	}
	return err;
}

static int attach_or_create(struct sink *sink, bool may_create, char *why)
{
	struct lfxbuf_params params;
	struct lfxbuf_stat found;
	int err = stat_by_name(&found, sink->wish->name);

	if (err != -ENOENT || !may_create)
		return open_handle(sink, flags_for(sink, found.params.kind), NULL, why);
	params = params_to_create(sink);
	return open_handle(sink, flags_for(sink, params.kind) | LFXBUF_CREATE | LFXBUF_EXCL,
			   &params, why);
}

static const char *objection_to(const struct sink *sink, const struct lfxbuf_stat *channel)
{
	char start;

	if (sink->wish->type.wraps_bytes && lfxbuf_type_text(sink->h, NULL, &start, sizeof(start)))
		return "the channel has a type; give that, not bytes";
	/* Anybody could have laid it out under that name. */
	if (is_of_another_user(channel) && channel->params.mode & 0007)
		return "the channel is another user's, and open to all; let the bridge's user or root create it";
	return NULL;
}

static int try_open(struct sink *sink, bool may_create, char *why)
{
	const struct from_ros *wish = sink->wish;
	struct lfxbuf_stat channel = {};
	int err = attach_or_create(sink, may_create, why);
	const char *objection;

	/* Somebody else created or removed it at the same moment. */
	if (err == -EEXIST || (err == -ENOENT && may_create))
		err = attach_or_create(sink, may_create, why);
	if (err)
		return err;
	lfxbuf_stat(sink->h, &channel);
	objection = objection_to(sink, &channel);
	if (objection) {
		snprintf(why, LFXBUF_EXPLAIN_MAX, "%s", objection);
		sink_close(sink);
		return -EPERM;
	}
	sink->channel_id = channel.id;
	sink->params = channel.params;
	sink->room_size =
		channel.params.size + (wish->type.wraps_bytes ? WIRE_UNWRAPPING_BYTES : 0);
	sink->room = resize(NULL, sink->room_size, 1);
	if (sink->both_ways && can_be_followed(&channel))
		sink->echo = echo_get(&channel, wish->topic);
	return 0;
}

void sink_open(struct sink *sink, const struct options *options, const struct from_ros *wish,
	       struct tally *tally)
{
	char why[LFXBUF_EXPLAIN_MAX];

	*sink = (struct sink){
		.wish = wish,
		.both_ways = is_both_ways(options, wish->name, wish->topic),
		.tally = tally,
	};
	/* Two such bridges would each wait for room that only the other's progress can make. */
	sink->may_wait = options->lossless && !sink->both_ways;
	if (try_open(sink, true, why))
		fail("--from-ros %s: %s", wish->topic, why);
}

void sink_close(struct sink *sink)
{
	echo_put(sink->echo);
	lfxbuf_close(sink->h);
	free(sink->room);
	sink->echo = NULL;
	sink->h = NULL;
	sink->room = NULL;
	sink->channel_id = 0;
}

static int reopen(struct sink *sink, bool may_create, char *why)
{
	int err = try_open(sink, may_create, why);

	if (!err)
		say("%s: carrying %s", sink->tally->label, sink->wish->type.ros_name);
	return err;
}

/* It does not create the channel again yet: whoever removed it may be about to. */
void sink_follow_name(struct sink *sink)
{
	struct lfxbuf_stat channel = {};
	char why[LFXBUF_EXPLAIN_MAX];

	if (sink->h && !lfxbuf_stat(sink->h, &channel) && !*channel.name) {
		say("%s: the channel has gone", sink->tally->label);
		sink_close(sink);
		sink->next_creation = lfxbuf_after(NSEC_PER_SEC);
	}
	if (!sink->h)
		reopen(sink, false, why);
}

bool sink_has_newer_value(struct sink *sink, dds_time_t time)
{
	struct lfxbuf_stat channel = {};

	if (!sink->echo || sink->params.kind != LFXBUF_XBUF)
		return false;
	if (echo_wrote_newest(sink->echo, sink->h))
		return sink->last_written > time;
	return !lfxbuf_stat(sink->h, &channel) && channel.time_ns &&
	       dds_time_of(channel.time_ns) > time;
}

/* Returns true if the write is to be tried again. */
static bool waits_for_room(const struct sink *sink, size_t len)
{
	int ret;

	if (!sink->may_wait || is_stopping())
		return false;
	ret = lfxbuf_wait_ready(sink->h, LFXBUF_WRITABLE, len, lfxbuf_after(STOP_CHECK_NS));
	if (ret >= 0)
		return !(ret & (LFXBUF_HANGUP | LFXBUF_CORRUPT));
	return ret == -ETIMEDOUT || ret == -EINTR;
}

static int publish(struct sink *sink, const struct lfxbuf_loan *loan, size_t len)
{
	if (loan)
		return lfxbuf_loan_publish(sink->h, loan, len, LFXBUF_NOWAIT);
	if (sink->echo)
		return echo_write(sink->echo, sink->h, sink->room, len);
	return lfxbuf_write(sink->h, sink->room, len);
}

/* A loan saves a copy. But it does not tell its number, and in a ring it would take the largest room. */
static bool begin_loan(struct sink *sink, struct lfxbuf_loan *loan)
{
	if (sink->echo || sink->wish->type.wraps_bytes || sink->params.kind == LFXBUF_RING)
		return false;
	return !lfxbuf_loan_begin(sink->h, loan, sink->params.size, LFXBUF_NOWAIT);
}

static enum fate decode_and_publish(struct sink *sink, const struct sample *sample,
				    const struct lfxbuf_loan *loan, char *why)
{
	ssize_t len = wire_decode(&sink->wish->type, sample, loan ? loan->data : sink->room,
				  sink->room_size, why);
	int err = len < 0 ? (int)len : publish(sink, loan, (size_t)len);

	while (err == -EAGAIN && waits_for_room(sink, (size_t)len))
		err = publish(sink, loan, (size_t)len);
	if (!err)
		return FATE_DELIVERED;
	if (err == -EBADMSG)
		return FATE_MALFORMED;
	if (err == -EMSGSIZE) {
		snprintf(
			why, LFXBUF_EXPLAIN_MAX,
			"it has about %zu bytes, and the channel's size is %llu; replace it with lfxbuf create --size, and restart the bridge",
			sample->len, (unsigned long long)sink->params.size);
		return FATE_OVERSIZED;
	}
	snprintf(why, LFXBUF_EXPLAIN_MAX, "%s",
		 err == -EAGAIN ? "the channel is full" : lfxbuf_strerror(err));
	return FATE_REFUSED;
}

static bool has_channel(struct sink *sink, char *why)
{
	if (sink->h)
		return true;
	if (lfxbuf_after(0) < sink->next_creation) {
		snprintf(why, LFXBUF_EXPLAIN_MAX, "the channel was removed");
		return false;
	}
	sink->next_creation = lfxbuf_after(NSEC_PER_SEC);
	if (!reopen(sink, true, why))
		return true;
	say_sparingly("%s: %s", sink->tally->label, why);
	return false;
}

void sink_write(struct sink *sink, const struct sample *sample, dds_time_t time)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_loan loan;
	bool has_loan;
	enum fate fate;

	if (!has_channel(sink, why)) {
		tally_drop(sink->tally, FATE_REFUSED, why);
		return;
	}
	has_loan = begin_loan(sink, &loan);
	fate = decode_and_publish(sink, sample, has_loan ? &loan : NULL, why);
	if (fate == FATE_DELIVERED) {
		sink->last_written = time;
		tally_add(sink->tally, fate, 1);
		return;
	}
	if (has_loan)
		lfxbuf_loan_drop(sink->h, &loan);
	tally_drop(sink->tally, fate, why);
}
