// SPDX-License-Identifier: MIT
/*
 * Usage: publish-cdr TOPIC TYPE HEX...
 *
 * Waits for a subscriber, and publishes each HEX as it is, whether or not it is a value of TYPE.
 */
#include <stdlib.h>

#include "../../../userspace/ros2/network.h"
#include "../../../userspace/ros2/say.h"
#include "../../../userspace/ros2/wire.h"

static struct sample *sample_from_hex(const struct ddsi_sertype *sertype, const char *hex)
{
	struct sample *sample = sample_new(sertype, strlen(hex) / 2);

	for (size_t i = 0; i < sample->len; i++)
		sample->cdr[i] =
			(uint8_t)strtoul((char[]){ hex[2 * i], hex[2 * i + 1], 0 }, NULL, 16);
	return sample;
}

int main(int argc, char **argv)
{
	dds_publication_matched_status_t matched = {};
	const struct ddsi_sertype *sertype;
	dds_qos_t *qos = dds_create_qos();
	dds_entity_t participant, writer;
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type;
	struct network network;
	struct wire_type wire;

	if (lfxbuf_type_parse(&type, argv[2], why, sizeof(why)) || wire_type_init(&wire, type, why))
		fail("%s", why);
	network_plan(&network, &(struct network_options){});
	participant = network_join(&network);
	dds_qset_history(qos, DDS_HISTORY_KEEP_ALL, 0);
	writer = dds_create_writer(participant, wire_topic(participant, argv[1], &wire, &sertype),
				   qos, NULL);
	while (!dds_get_publication_matched_status(writer, &matched) && !matched.current_count)
		dds_sleepfor(DDS_MSECS(10));
	for (int i = 3; i < argc; i++) {
		if (dds_writecdr(writer, &sample_from_hex(sertype, argv[i])->serdata))
			fail("cannot publish %s", argv[i]);
	}
	dds_write_flush(writer);
	return dds_wait_for_acks(writer, DDS_SECS(120)) || dds_delete(participant);
}
