// SPDX-License-Identifier: MIT
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "badge.h"
#include "clock.h"
#include "events.h"
#include "say.h"
#include "sender.h"

/* How long a new route's first messages wait for discovery to find a subscriber. */
#define DISCOVERY_NS NSEC_PER_SEC
/* How long its end waits for the subscribers to confirm the last ones. */
#define CONFIRMATION_NS NSEC_PER_SEC
/* How often a write that waits for the network, or a read of a spoilt channel, is tried again. */
#define RETRY_NS (NSEC_PER_SEC / 10)

struct sender {
	struct sender_setup route;
	struct lfxbuf_params params;
	bool is_latched, is_lossless;
	void *copy;
	const struct ddsi_sertype *sertype;
	dds_entity_t topic, writer;
	bool has_complained;

	pthread_t thread;
	pthread_mutex_t lock;
	pthread_cond_t changed; /* the subscribers, or @stopping */
	atomic_bool stopping, ended;
};

static void signal_change(struct sender *sender)
{
	pthread_mutex_lock(&sender->lock);
	pthread_cond_signal(&sender->changed);
	pthread_mutex_unlock(&sender->lock);
}

static void on_match(dds_entity_t writer, const dds_publication_matched_status_t status, void *arg)
{
	struct sender *sender = arg;

	sender->route.tally->peers = status.current_count;
	signal_change(sender);
	wake_main_thread();
}

static void on_mismatch(dds_entity_t writer, const dds_offered_incompatible_qos_status_t status,
			void *arg)
{
	const struct sender *sender = arg;

	say_sparingly("%s: a subscriber gets nothing, since it asks for %s",
		      sender->route.tally->label,
		      status.last_policy_id == DDS_DURABILITY_QOS_POLICY_ID ?
			      "a latched topic, which only an xbuf is" :
			      "a quality of service that is not offered, such as a deadline");
}

static void await_subscriber(struct sender *sender, uint64_t deadline)
{
	const struct timespec until = timespec_of(deadline);
	int err = 0;

	pthread_mutex_lock(&sender->lock);
	while (!err && !sender->route.tally->peers && !sender->stopping)
		err = pthread_cond_clockwait(&sender->changed, &sender->lock, CLOCK_MONOTONIC,
					     &until);
	pthread_mutex_unlock(&sender->lock);
}

/* Only a lossless route waits. Returns an error of DDS, which is a timeout if it had to stop. */
static dds_return_t write_sample(struct sender *sender, struct sample *sample)
{
	dds_return_t ret;

	do {
		if (sender->is_lossless && !sender->route.tally->peers) {
			await_subscriber(sender, lfxbuf_after(NSEC_PER_SEC));
			ret = DDS_RETCODE_TIMEOUT;
		} else {
			ret = dds_forwardcdr(sender->writer, ddsi_serdata_ref(&sample->serdata));
		}
	} while (ret == DDS_RETCODE_TIMEOUT && !sender->stopping);
	return ret;
}

/* Returns false if the message is to stay in its lossless topic, for the next bridge. */
static bool send_message(struct sender *sender, const struct lfxbuf_borrow *m)
{
	struct tally *tally = sender->route.tally;
	char why[LFXBUF_EXPLAIN_MAX];
	struct sample *sample;
	dds_return_t ret;

	if (!tally->peers && !sender->is_latched && !sender->is_lossless) {
		tally_add(tally, FATE_UNHEARD, 1);
		return true;
	}
	sample = wire_encode(&sender->route.type, sender->sertype, m->data, m->len, why);
	if (!sample) {
		tally_drop(tally, FATE_MALFORMED, why);
		return true;
	}
	sample->number = tally->count[FATE_SENT] + 1;
	sample->serdata.timestamp.v = m->time_ns ? dds_time_of(m->time_ns) : dds_time();
	ret = write_sample(sender, sample);
	ddsi_serdata_unref(&sample->serdata);
	if (ret == DDS_RETCODE_TIMEOUT && sender->is_lossless)
		return false;
	if (ret < 0) {
		tally_drop(tally, FATE_MISSED, dds_strretcode(ret));
		return true;
	}
	tally_add(tally, FATE_SENT, 1);
	return true;
}

static int receive(struct sender *sender, struct lfxbuf_borrow *m, uint64_t deadline)
{
	return lfxbuf_receive_in_place(sender->route.h, m, sender->copy, sender->params.size,
				       deadline);
}

/* A message that is in hand no longer holds the publishers up, so it stays until it can be sent. */
static int await_lossless_message(struct sender *sender, struct lfxbuf_borrow *m)
{
	int ret = lfxbuf_wait_ready(sender->route.h, LFXBUF_READABLE, 0, LFXBUF_FOREVER);

	if (ret < 0)
		return ret;
	await_subscriber(sender, lfxbuf_after(NSEC_PER_SEC));
	return sender->route.tally->peers ? receive(sender, m, LFXBUF_NOWAIT) : -EAGAIN;
}

/* Messages that are there together share a packet, which goes before the thread waits. */
static int next_message(struct sender *sender, struct lfxbuf_borrow *m)
{
	bool may_receive = !sender->is_lossless || sender->route.tally->peers;

	if (may_receive && !receive(sender, m, LFXBUF_NOWAIT))
		return 0;
	dds_write_flush(sender->writer);
	if (sender->is_lossless)
		return await_lossless_message(sender, m);
	return receive(sender, m, LFXBUF_FOREVER);
}

/* A writer with a mapping can spoil its channel, and later writes may mend it. */
static void pause_after_error(struct sender *sender, int err)
{
	if (!sender->has_complained)
		say("%s: %s", sender->route.tally->label, lfxbuf_strerror(err));
	sender->has_complained = true;
	dds_sleepfor(RETRY_NS);
}

/* Returns false at the route's end. */
static bool carry_one(struct sender *sender)
{
	struct lfxbuf_borrow m;
	int err = next_message(sender, &m);
	bool is_echo;

	if (err == -EIDRM || (err && sender->stopping))
		return false;
	if (err) {
		if (err != -EINTR && err != -EAGAIN)
			pause_after_error(sender, err);
		return true;
	}
	is_echo = sender->route.echo && echo_recognizes(sender->route.echo, &m);
	tally_add(sender->route.tally, FATE_MISSED, m.missed);
	if (!is_echo && !send_message(sender, &m))
		return false;
	lfxbuf_give_back(sender->route.h, &m);
	return true;
}

static void *carry(void *arg)
{
	struct sender *sender = arg;
	/* A publisher that goes on must not keep the bridge from stopping. */
	uint64_t last_messages = sender->params.count;

	if (!sender->is_latched)
		await_subscriber(sender, lfxbuf_after(DISCOVERY_NS));
	while (carry_one(sender)) {
		if (sender->stopping && !last_messages--)
			break;
	}
	dds_write_flush(sender->writer);
	if (dds_wait_for_acks(sender->writer, CONFIRMATION_NS))
		say("%s: a subscriber has not confirmed the last messages, which may be lost",
		    sender->route.tally->label);
	dds_delete(sender->writer);
	sender->ended = true;
	wake_main_thread();
	return NULL;
}

/*
 * A reliable writer matches reliable and best-effort readers. It keeps as many messages for
 * resending as the channel holds, and then drops the oldest rather than wait.
 */
static dds_qos_t *writer_qos(const struct sender *sender)
{
	const struct badge badge = {
		.channel_id = sender->route.channel_id,
		.fields_crc = sender->route.type.fields_crc,
		.both_ways = sender->route.echo,
	};
	dds_qos_t *qos = dds_create_qos();

	dds_qset_reliability(qos, DDS_RELIABILITY_RELIABLE, RETRY_NS);
	if (sender->is_lossless)
		dds_qset_history(qos, DDS_HISTORY_KEEP_ALL, 0);
	else
		dds_qset_history(qos, DDS_HISTORY_KEEP_LAST, (int32_t)sender->params.count);
	if (sender->is_latched)
		dds_qset_durability(qos, DDS_DURABILITY_TRANSIENT_LOCAL);
	if (badge.both_ways)
		dds_qset_ignorelocal(qos, DDS_IGNORELOCAL_PARTICIPANT);
	dds_qset_data_representation(
		qos, 1, (dds_data_representation_id_t[]){ DDS_DATA_REPRESENTATION_XCDR1 });
	dds_qset_writer_data_lifecycle(qos, false);
	badge_put(qos, &badge);
	return qos;
}

static dds_entity_t create_writer(struct sender *sender, dds_entity_t participant)
{
	dds_listener_t *listener;
	dds_entity_t writer;
	dds_qos_t *qos;

	sender->topic =
		wire_topic(participant, sender->route.topic, &sender->route.type, &sender->sertype);
	if (sender->topic < 0)
		return sender->topic;
	qos = writer_qos(sender);
	listener = dds_create_listener(sender);
	dds_lset_publication_matched(listener, on_match);
	dds_lset_offered_incompatible_qos(listener, on_mismatch);
	writer = dds_create_writer(participant, sender->topic, qos, listener);
	dds_delete_listener(listener);
	dds_delete_qos(qos);
	return writer;
}

static void free_sender(struct sender *sender)
{
	if (sender->topic > 0)
		dds_delete(sender->topic);
	echo_put(sender->route.echo);
	wire_type_free(&sender->route.type);
	lfxbuf_close(sender->route.h);
	free(sender->copy);
	free(sender);
}

/* Returns NULL, or what went wrong. */
static const char *start(struct sender *sender, dds_entity_t participant)
{
	struct lfxbuf_info info;
	int err = lfxbuf_info(sender->route.h, &info);

	if (err)
		return lfxbuf_strerror(err);
	sender->params = info.params;
	sender->is_latched = info.params.kind == LFXBUF_XBUF;
	sender->is_lossless = info.rights & LFXBUF_TAKE;
	sender->copy = resize(NULL, info.params.size, 1);
	sender->writer = create_writer(sender, participant);
	if (sender->writer < 0)
		return dds_strretcode(sender->writer);
	err = pthread_create(&sender->thread, NULL, carry, sender);
	if (err)
		dds_delete(sender->writer);
	return err ? strerror(err) : NULL;
}

struct sender *sender_start(dds_entity_t participant, const struct sender_setup *setup, char *why)
{
	struct sender *sender = zeros(1, sizeof(*sender));
	const char *problem;

	sender->route = *setup;
	pthread_mutex_init(&sender->lock, NULL);
	pthread_cond_init(&sender->changed, NULL);
	problem = start(sender, participant);
	if (!problem)
		return sender;
	snprintf(why, LFXBUF_EXPLAIN_MAX, "%s", problem);
	free_sender(sender);
	return NULL;
}

bool sender_has_ended(const struct sender *sender)
{
	return sender->ended;
}

void sender_stop(struct sender *sender)
{
	sender->stopping = true;
	lfxbuf_interrupt(sender->route.h);
	signal_change(sender);
}

void sender_finish(struct sender *sender)
{
	pthread_join(sender->thread, NULL);
	free_sender(sender);
}
