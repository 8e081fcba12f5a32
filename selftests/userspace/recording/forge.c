// SPDX-License-Identifier: MIT
/*
 * Usage: recording-forge NAME 'KEY=VALUE...' [NAME 'KEY=VALUE...']... <MESSAGES >FILE
 *
 * Writes a recording that no recorder would: its channels have any names and metadata. Each
 * line of input is "SECONDS TEXT", and becomes a chunk with one message for the first channel.
 */
#include <stdlib.h>
#include <unistd.h>

#include "../../../userspace/recording/mcap/write.h"

static void put_channel(struct buffer *records, uint16_t id, const char *name, char *pairs)
{
	struct mcap_channel channel = { .id = id, .topic = mcap_text(name) };
	struct buffer metadata = {};

	for (char *word = strtok(pairs, " ="); word; word = strtok(NULL, " ="))
		mcap_put_string(&metadata, mcap_text(word));
	channel.metadata = mcap_contents(&metadata);
	mcap_put_channel(records, &channel);
	free(metadata.data);
}

static int write_message(struct mcap_writer *w, struct buffer *records, const char *line)
{
	static uint32_t sequence;
	char *text;
	uint64_t time = (uint64_t)(strtod(line, &text) * 1e9);
	struct mcap_message message = { 1, ++sequence, time, {}, time };

	text += strspn(text, " ");
	message.payload.len = strcspn(text, "\n");
	records->len = 0;
	memcpy(mcap_payload_room(records, message.payload.len), text, message.payload.len);
	mcap_put_message(records, &message);
	return mcap_write_chunk(w, mcap_contents(records), 1);
}

int main(int argc, char **argv)
{
	struct mcap_writer *w = mcap_writer_new(STDOUT_FILENO, NULL);
	struct buffer records = {};
	char *line = NULL;
	size_t room = 0;
	int err;

	for (int i = 1; i + 1 < argc; i += 2)
		put_channel(&records, (uint16_t)(i / 2 + 1), argv[i], argv[i + 1]);
	err = mcap_write_start(w, "forge", mcap_contents(&records));
	while (!err && getline(&line, &room, stdin) > 0)
		err = write_message(w, &records, line);
	if (!err)
		err = mcap_write_end(w);
	mcap_writer_free(w);
	free(records.data);
	free(line);
	return !!err;
}
