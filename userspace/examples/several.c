// SPDX-License-Identifier: MIT
/*
 * Waiting on several channels at once. One loop polls a topic of readings and a mapped
 * queue of commands, and drains whichever has something. A socket or a timer could
 * stand in the same array.
 */
#include <poll.h>
#include <stdbool.h>

#include "example.h"

#define READINGS 1000

enum command {
	REPORT,
	STOP
};

static struct lfxbuf *console;

static void *produce(void *sensor)
{
	enum command command = REPORT;

	for (int reading = 1; reading <= READINGS; reading++) {
		must(lfxbuf_write_wait(sensor, &reading, sizeof(reading), LFXBUF_FOREVER), "write");
		if (reading == READINGS)
			command = STOP;
		if (reading % 250 == 0)
			must(lfxbuf_write(console, &command, sizeof(command)), "write");
	}
	return NULL;
}

/* Take a message if there is one. */
static bool took(struct lfxbuf *h, void *message, size_t size)
{
	ssize_t len = lfxbuf_receive(h, message, size, NULL, LFXBUF_NOWAIT);

	return len != -EAGAIN && must(len, "receive") >= 0;
}

static void serve(struct lfxbuf *readings, struct lfxbuf *commands)
{
	struct pollfd fds[] = {
		{ .fd = lfxbuf_fd(readings), .events = POLLIN },
		{ .fd = lfxbuf_fd(commands), .events = POLLIN },
	};
	enum command command = REPORT;
	int reading, sum = 0, obeyed = 0;

	while (command != STOP) {
		if (poll(fds, 2, -1) < 0)
			err(EXIT_FAILURE, "poll");
		while (took(commands, &command, sizeof(command)))
			obeyed++;
		/* These come second, so none that was sent before STOP is left over. */
		while (took(readings, &reading, sizeof(reading)))
			sum += reading;
	}
	printf("%d commands, and readings that sum to %d\n", obeyed, sum);
}

int main(void)
{
	const struct lfxbuf_params topic = {
		.kind = LFXBUF_TOPIC,
		.flags = LFXBUF_LOSSLESS,
		.size = sizeof(int),
	};
	const struct lfxbuf_params queue = {
		.kind = LFXBUF_QUEUE,
		.flags = LFXBUF_MAPPED,
		.size = sizeof(enum command),
	};
	struct lfxbuf *sensor, *readings, *commands;
	pthread_t thread;

	must(lfxbuf_open(&sensor, NULL, LFXBUF_CREATE | LFXBUF_WRITE, &topic), "open");
	must(lfxbuf_open(&console, NULL, LFXBUF_CREATE | LFXBUF_ALL_RIGHTS, &queue), "open");
	readings = another_handle(sensor, LFXBUF_READ | LFXBUF_TAKE);
	commands = another_handle(console, LFXBUF_ALL_RIGHTS);
	thread = start_thread(produce, sensor);
	serve(readings, commands);
	pthread_join(thread, NULL);
	lfxbuf_close(readings);
	lfxbuf_close(commands);
	lfxbuf_close(sensor);
	lfxbuf_close(console);
	return 0;
}
