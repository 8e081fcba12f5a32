// SPDX-License-Identifier: MIT
/*
 * The two ends of a stream of numbered messages that check themselves.
 *
 *	stream publish NAME WRITER FIRST LAST
 *		Fails if a write is refused or sleeps.
 *	stream await NAME WRITER NUMBER
 *		Waits for that message of the writer's, or a later one.
 *	stream count NAME WRITER FIRST
 *		Prints how many of the writer's messages the topic has, from that number on.
 *
 * The last two read the topic from its start, so it must be long enough to keep the whole stream.
 * They fail at a message that is torn, repeated or out of order.
 */
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include <lfxbuf.h>

#include "../../harness/common/pattern.h"

#define TYPE "uint64 n, uint8[] data"
#define WRITERS 3
#define PAUSE_US 5000
#define PATIENCE_NS (120 * 1000000000ULL)

static struct {
	uint64_t n;
	uint8_t data[32 * 1024 - sizeof(uint64_t)];
} message;

static struct lfxbuf *topic;
static uint64_t newest[WRITERS];

/* Most fit in one packet. Every fourth may take many of DDS's fragments, and several datagrams. */
static size_t data_len(uint64_t number)
{
	return pattern_len(number, PATTERN_MIN, number % 4 ? 1000 : sizeof(message.data));
}

static long sleeps(void)
{
	struct rusage usage;

	if (getrusage(RUSAGE_THREAD, &usage))
		err(1, "getrusage");
	return usage.ru_nvcsw;
}

static void publish(uint32_t writer, uint64_t number)
{
	size_t len = data_len(number);
	long before;
	int ret;

	message.n = number;
	pattern_fill(message.data, len, writer, number);
	before = sleeps();
	ret = lfxbuf_write(topic, &message, sizeof(message.n) + len);
	if (ret)
		errx(1, "message %" PRIu64 " was refused: %s", number, lfxbuf_strerror(ret));
	if (sleeps() != before)
		errx(1, "writing message %" PRIu64 " slept", number);
}

/* Checks the next message and says whose it is. Returns false if none comes by @deadline. */
static bool receive(struct pattern_id *id, uint64_t deadline)
{
	struct lfxbuf_receipt receipt;
	ssize_t len = lfxbuf_receive(topic, &message, sizeof(message), &receipt, deadline);
	static uint64_t place;

	if (len == -EAGAIN || len == -ETIMEDOUT)
		return false;
	if (len < 0)
		errx(1, "receiving: %s", lfxbuf_strerror((int)len));
	if (receipt.seq != ++place)
		errx(1, "the topic no longer has its message %" PRIu64, place);
	len -= (ssize_t)sizeof(message.n);
	if (len < 0 || !pattern_check(message.data, len, id) || id->writer >= WRITERS ||
	    id->number != message.n || (size_t)len != data_len(message.n))
		errx(1, "the topic's message %" PRIu64 " is torn", place);
	if (message.n <= newest[id->writer])
		errx(1, "writer %u's message %" PRIu64 " came after its %" PRIu64, id->writer,
		     message.n, newest[id->writer]);
	newest[id->writer] = message.n;
	return true;
}

static void await(uint32_t writer, uint64_t number)
{
	struct pattern_id id;

	while (newest[writer] < number) {
		if (!receive(&id, lfxbuf_after(PATIENCE_NS)))
			errx(1, "message %" PRIu64 " did not come; the last was %" PRIu64, number,
			     newest[writer]);
	}
}

static void count(uint32_t writer, uint64_t first)
{
	struct pattern_id id;
	uint64_t found = 0;

	while (receive(&id, LFXBUF_NOWAIT))
		found += id.writer == writer && id.number >= first;
	printf("%" PRIu64 "\n", found);
}

int main(int argc, char **argv)
{
	bool publishing = argc == 6 && !strcmp(argv[1], "publish");
	uint64_t number;
	uint32_t writer;
	int ret;

	if (!publishing && argc != 5)
		errx(2, "usage: stream publish|await|count NAME WRITER NUMBER [LAST]");
	writer = strtoul(argv[3], NULL, 10) % WRITERS;
	number = strtoull(argv[4], NULL, 10);
	ret = lfxbuf_open_typed(&topic, argv[2], publishing ? LFXBUF_WRITE : LFXBUF_READ, NULL,
				TYPE);
	if (ret)
		errx(1, "%s: %s", argv[2], lfxbuf_strerror(ret));

	if (publishing) {
		for (; number <= strtoull(argv[5], NULL, 10); number++) {
			publish(writer, number);
			usleep(PAUSE_US);
		}
	} else if (!strcmp(argv[1], "await")) {
		await(writer, number);
	} else {
		count(writer, number);
	}
	lfxbuf_close(topic);
	return 0;
}
