// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include <frame.h>

#include "../../base/memory.h"
#include "../network.h"
#include "ends.h"

static struct lfxbuf *channel;
static dds_entity_t writer;

static void must_lfxbuf(int err)
{
	if (err)
		fail("%s", lfxbuf_strerror(err));
}

static void open_channel(const struct stream *stream)
{
	must_lfxbuf(lfxbuf_open(&channel, SOURCE_CHANNEL, LFXBUF_WRITE, NULL));
}

static void write_to_channel(const struct frame *frame, size_t bytes)
{
	must_lfxbuf(lfxbuf_write(channel, frame, sizeof(*frame) + bytes));
}

static void borrow_from_channel(const struct stream *stream, frame_handler *handle)
{
	must_lfxbuf(lfxbuf_open(&channel, TARGET_CHANNEL, LFXBUF_READ | LFXBUF_BORROW, NULL));
	for (;;) {
		const struct frame *frame;
		struct lfxbuf_borrow m;

		must_lfxbuf(lfxbuf_borrow(channel, &m, LFXBUF_FOREVER));
		frame = m.data;
		handle(frame->number, frame->time_ns, frame->data, m.len - sizeof(*frame));
		must_lfxbuf(lfxbuf_give_back(channel, &m));
	}
}

const struct end lfxbuf_end = { open_channel, write_to_channel, borrow_from_channel };

static dds_entity_t must_dds(dds_entity_t result)
{
	if (result < 0)
		fail("%s", dds_strretcode(result));
	return result;
}

/* It has the bridge's settings, but sends each message at once, as a ROS 2 node does. */
static dds_entity_t create_endpoint(const struct stream *stream, typeof(dds_create_writer) *create)
{
	char *name = text_of("rt%s", stream->topic);
	dds_entity_t participant, topic, endpoint;
	dds_qos_t *qos = dds_create_qos();
	struct network network;

	network_plan(&network, &(struct network_options){});
	participant = network_join(&network);
	dds_write_set_batch(false);
	topic = must_dds(
		dds_create_topic(participant, &bench_msg_dds__Frame__desc, name, NULL, NULL));
	dds_qset_reliability(qos, DDS_RELIABILITY_RELIABLE, DDS_SECS(1));
	dds_qset_history(qos, DDS_HISTORY_KEEP_LAST, stream->depth);
	endpoint = must_dds(create(participant, topic, qos, NULL));
	dds_delete_qos(qos);
	free(name);
	return endpoint;
}

static void open_writer(const struct stream *stream)
{
	writer = create_endpoint(stream, dds_create_writer);
}

static void write_to_dds(const struct frame *frame, size_t bytes)
{
	const bench_msg_dds__Frame_ sample = {
		frame->number,
		frame->time_ns,
		{ ._length = (uint32_t)bytes, ._buffer = (uint8_t *)frame->data },
	};

	must_dds(dds_write(writer, &sample));
}

/* ROS 2's executor also sleeps in a wait set, and takes into a message of its own. */
static void take_from_dds(const struct stream *stream, frame_handler *handle)
{
	dds_entity_t reader = create_endpoint(stream, dds_create_reader);
	dds_entity_t waitset = must_dds(dds_create_waitset(dds_get_participant(reader)));
	bench_msg_dds__Frame_ sample = {};
	void *room = &sample;
	dds_sample_info_t info;

	must_dds(dds_waitset_attach(waitset, dds_create_readcondition(reader, DDS_ANY_STATE), 0));
	for (;;) {
		if (!must_dds(dds_take(reader, &room, &info, 1, 1)))
			must_dds(dds_waitset_wait(waitset, NULL, 0, DDS_INFINITY));
		else if (info.valid_data)
			handle(sample.number, sample.time_ns, sample.data._buffer,
			       sample.data._length);
	}
}

const struct end cyclone_end = { open_writer, write_to_dds, take_from_dds };
