// SPDX-License-Identifier: MIT
#include <semaphore.h>
#include <stdlib.h>
#include <sys/param.h>

#include "clock.h"
#include "events.h"
#include "inbound.h"
#include "publishers.h"
#include "say.h"
#include "sink.h"

#define READER_DEPTH_MAX 256
/* A write may wait for long, and the main thread has other work. It comes back within a second. */
#define LOCK_WAIT_NS (NSEC_PER_SEC / 20)

struct reader {
	struct receiver *receiver;
	enum reader_sort sort;
	atomic_int entity; /* 0 until it is needed */
};

struct receiver {
	const struct from_ros *wish;
	struct tally tally;
	struct publishers publishers;
	dds_entity_t topic;
	struct reader readers[READER_SORTS];
	int32_t depth; /* of each reader, which holds several messages only for the thread below */

	/* It keeps the order among the readers. With --lossless it is held while a write waits. */
	pthread_mutex_t sink_lock;
	struct sink sink;

	/* A write that may wait gets a thread, since Cyclone calls a listener with its locks held. */
	pthread_t thread;
	sem_t news;
};

static void receive(const struct reader *reader, const struct sample *sample,
		    const dds_sample_info_t *info)
{
	struct receiver *receiver = reader->receiver;
	struct sink *sink = &receiver->sink;
	const struct arrival arrival = { info->publication_handle, reader->sort, sample->number,
					 info->source_timestamp };
	enum admission admission =
		publishers_admit(&receiver->publishers, &arrival, sink->channel_id);

	/* Each side of a shared xbuf latches what it wrote last, however long ago that was. */
	if (admission == ADMISSION_LATCHED && sink_has_newer_value(sink, info->source_timestamp))
		tally_add(&receiver->tally, FATE_EARLIER, 1);
	else if (admission != ADMISSION_NONE)
		sink_write(sink, sample, info->source_timestamp);
}

/* Returns false if there was no message. */
static bool take_one(const struct reader *reader)
{
	struct ddsi_serdata *serdata;
	dds_sample_info_t info;
	bool took;

	pthread_mutex_lock(&reader->receiver->sink_lock);
	took = reader->entity &&
	       dds_takecdr(reader->entity, &serdata, 1, &info, DDS_ANY_STATE) == 1;
	if (took && info.valid_data)
		receive(reader, sample_of(serdata), &info);
	pthread_mutex_unlock(&reader->receiver->sink_lock);
	if (took)
		ddsi_serdata_unref(serdata);
	return took;
}

static bool take_from_each(const struct receiver *receiver)
{
	bool took = false;

	for (int sort = 0; sort < READER_SORTS; sort++)
		took |= take_one(&receiver->readers[sort]);
	return took;
}

static void *take_until_stopped(void *arg)
{
	struct receiver *receiver = arg;

	while (!is_stopping()) {
		if (!take_from_each(receiver))
			sem_wait(&receiver->news);
	}
	/* The readers have confirmed these, so they are written or counted. */
	for (int i = 0; i < receiver->depth; i++)
		take_from_each(receiver);
	return NULL;
}

static void on_messages(dds_entity_t entity, void *arg)
{
	struct reader *reader = arg;
	struct receiver *receiver = reader->receiver;

	/* This may run before dds_create_reader() has returned. */
	reader->entity = entity;
	if (!receiver->sink.may_wait) {
		while (take_one(reader))
			continue;
		return;
	}
	/* One post is enough, however many messages wait. */
	(void)sem_trywait(&receiver->news);
	sem_post(&receiver->news);
}

static void note_writer(struct inbound *inbound, const dds_builtintopic_endpoint_t *writer,
			const dds_sample_info_t *info)
{
	for (size_t i = 0; i < inbound->count; i++) {
		struct receiver *receiver = &inbound->receivers[i];

		if (info->valid_data && wire_is_topic(writer->topic_name, receiver->wish->topic))
			publishers_add(&receiver->publishers, info->instance_handle, writer,
				       writer->participant_instance_handle == inbound->own_handle);
		if (info->instance_state != DDS_IST_ALIVE)
			publishers_remove(&receiver->publishers, info->instance_handle);
	}
}

/* Cyclone calls this before it matches a new writer, so no message of an unknown one arrives. */
static void on_discovery(dds_entity_t entity, void *arg)
{
	dds_sample_info_t info;

	for (void *writer = NULL; dds_take(entity, &writer, &info, 1, 1) == 1; writer = NULL) {
		note_writer(arg, writer, &info);
		dds_return_loan(entity, &writer, 1);
	}
}

static dds_entity_t create_reader(dds_entity_t participant, dds_entity_t topic,
				  const dds_qos_t *qos, dds_on_data_available_fn callback,
				  void *arg)
{
	dds_listener_t *listener = dds_create_listener(arg);
	dds_entity_t reader;

	dds_lset_data_available(listener, callback);
	reader = dds_create_reader(participant, topic, qos, listener);
	dds_delete_listener(listener);
	if (reader < 0)
		fail("DDS cannot subscribe: %s", dds_strretcode(reader));
	return reader;
}

static void subscribe(struct inbound *inbound, struct reader *reader)
{
	static const dds_data_representation_id_t understood[] = { DDS_DATA_REPRESENTATION_XCDR1,
								   DDS_DATA_REPRESENTATION_XCDR2 };
	int32_t depth = reader->receiver->depth;
	dds_qos_t *qos = dds_create_qos();

	if (reader->sort != READER_BEST_EFFORT)
		dds_qset_reliability(qos, DDS_RELIABILITY_RELIABLE, 0);
	if (reader->sort == READER_LATCHED)
		dds_qset_durability(qos, DDS_DURABILITY_TRANSIENT_LOCAL);
	if (reader->sort != READER_BEST_EFFORT && reader->receiver->sink.may_wait)
		dds_qset_history(qos, DDS_HISTORY_KEEP_ALL, 0);
	else
		dds_qset_history(qos, DDS_HISTORY_KEEP_LAST, depth);
	dds_qset_resource_limits(qos, depth, DDS_LENGTH_UNLIMITED, depth);
	dds_qset_data_representation(qos, ARRAY_SIZE(understood), understood);
	reader->entity = create_reader(inbound->participant, reader->receiver->topic, qos,
				       on_messages, reader);
	dds_delete_qos(qos);
}

static void subscribe_as_needed(struct inbound *inbound, struct receiver *receiver)
{
	for (int sort = 0; sort < READER_SORTS; sort++) {
		if (receiver->publishers.needs[sort] && !receiver->readers[sort].entity)
			subscribe(inbound, &receiver->readers[sort]);
	}
}

void inbound_prepare(struct inbound *inbound, const struct options *options)
{
	*inbound = (struct inbound){
		.receivers = zeros(options->from_count + 1, sizeof(*inbound->receivers)),
		.count = options->from_count,
	};
	for (size_t i = 0; i < inbound->count; i++) {
		struct receiver *receiver = &inbound->receivers[i];
		const struct from_ros *wish = &options->from[i];

		receiver->wish = wish;
		tally_init(&receiver->tally, FROM_ROS, wish->name, wish->topic);
		publishers_init(&receiver->publishers, &wish->type, &receiver->tally);
		for (int sort = 0; sort < READER_SORTS; sort++)
			receiver->readers[sort] = (struct reader){ receiver, .sort = sort };
		pthread_mutex_init(&receiver->sink_lock, NULL);
		sink_open(&receiver->sink, options, wish, &receiver->tally);
		receiver->depth = (int32_t)MIN(receiver->sink.params.count, READER_DEPTH_MAX);
	}
}

void inbound_start(struct inbound *inbound, dds_entity_t participant)
{
	if (!inbound->count)
		return;
	inbound->participant = participant;
	dds_get_instance_handle(participant, &inbound->own_handle);
	inbound->discovery = create_reader(participant, DDS_BUILTIN_TOPIC_DCPSPUBLICATION, NULL,
					   on_discovery, inbound);
	for (size_t i = 0; i < inbound->count; i++) {
		struct receiver *receiver = &inbound->receivers[i];
		const struct from_ros *wish = receiver->wish;
		const struct ddsi_sertype *sertype;

		receiver->topic = wire_topic(participant, wish->topic, &wish->type, &sertype);
		if (receiver->topic < 0)
			fail("%s: %s", wish->topic, dds_strretcode(receiver->topic));
		sem_init(&receiver->news, 0, 0);
		if (receiver->sink.may_wait &&
		    pthread_create(&receiver->thread, NULL, take_until_stopped, receiver))
			fail("%s: cannot start a thread", wish->topic);
		subscribe_as_needed(inbound, receiver);
		say("%s: carrying %s", receiver->tally.label, wish->type.ros_name);
	}
}

void inbound_tend(struct inbound *inbound, bool report)
{
	for (size_t i = 0; i < inbound->count; i++) {
		struct receiver *receiver = &inbound->receivers[i];
		const struct timespec soon = timespec_of(lfxbuf_after(LOCK_WAIT_NS));

		subscribe_as_needed(inbound, receiver);
		if (!pthread_mutex_clocklock(&receiver->sink_lock, CLOCK_MONOTONIC, &soon)) {
			sink_follow_name(&receiver->sink);
			pthread_mutex_unlock(&receiver->sink_lock);
		}
		tally_report(&receiver->tally, report);
	}
}

void inbound_stop(struct inbound *inbound)
{
	for (size_t i = 0; i < inbound->count; i++) {
		struct receiver *receiver = &inbound->receivers[i];

		if (receiver->sink.may_wait) {
			sem_post(&receiver->news);
			pthread_join(receiver->thread, NULL);
		}
		for (int sort = 0; sort < READER_SORTS; sort++) {
			if (receiver->readers[sort].entity)
				dds_delete(receiver->readers[sort].entity);
		}
		sink_close(&receiver->sink);
		tally_report(&receiver->tally, true);
	}
	if (inbound->count)
		dds_delete(inbound->discovery);
}
