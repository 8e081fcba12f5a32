// SPDX-License-Identifier: MIT
/*
 * A 1 kHz control loop. Set-points come in through an xbuf, where only the latest
 * counts. Telemetry goes out through a ring in tick mode, so that the loop makes no
 * system call but its sleep, and no supervisor can make it late.
 */
#include <math.h>
#include <sys/mman.h>

#include "example.h"

#define PERIOD_NS 1000000

struct setpoint {
	double position;
	bool stop;
};

struct sample {
	uint64_t cycle;
	uint64_t dropped; /* so far, because the ring was full */
	double position;
};

struct loop {
	struct lfxbuf *setpoints, *telemetry;
};

static void *control(void *arg)
{
	struct sched_param priority = { .sched_priority = 80 };
	struct setpoint target = { 0 }, fresh;
	struct sample state = { 0 };
	struct loop *loop = arg;

	if (pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority) || mlockall(MCL_CURRENT))
		warnx("not allowed to run in real time; carrying on without");

	for (uint64_t next = lfxbuf_after(0); !target.stop; state.cycle++) {
		/* A read that fails may scribble on its buffer. The last set-point then holds. */
		if (lfxbuf_read(loop->setpoints, &fresh, sizeof(fresh), NULL) == sizeof(fresh))
			target = fresh;
		state.position += 0.1 * (target.position - state.position);
		if (lfxbuf_try_push(loop->telemetry, &state, sizeof(state)))
			state.dropped++;
		next += PERIOD_NS;
		sleep_until(next);
	}
	lfxbuf_close(loop->telemetry);
	lfxbuf_close(loop->setpoints);
	return NULL;
}

/* Ask for each position in turn, and watch the loop get there. */
static void supervise(struct lfxbuf *setpoints, struct lfxbuf *telemetry)
{
	static const struct setpoint route[] = { { 1.0, false }, { -2.0, false }, { 0.0, true } };
	const struct setpoint *goal = route;
	struct sample sample = { 0 };
	uint64_t received = 0;
	ssize_t ret;

	must(lfxbuf_write(setpoints, goal, sizeof(*goal)), "write");
	while ((ret = lfxbuf_pop(telemetry, &sample, sizeof(sample), LFXBUF_FOREVER)) != -EPIPE) {
		must(ret, "pop");
		if (sample.cycle != received++ + sample.dropped)
			errx(EXIT_FAILURE, "a sample is unaccounted for");
		if (!goal->stop && fabs(sample.position - goal->position) < 0.001) {
			printf("reached %+.1f in cycle %llu\n", goal->position,
			       (unsigned long long)sample.cycle);
			goal++;
			must(lfxbuf_write(setpoints, goal, sizeof(*goal)), "write");
		}
	}
	if (!goal->stop)
		errx(EXIT_FAILURE, "the loop ended early");
}

int main(void)
{
	const struct lfxbuf_params xbuf = { .size = sizeof(struct setpoint), .kind = LFXBUF_XBUF };
	const struct lfxbuf_params ring = {
		.size = sizeof(struct sample),
		.count = 1024,
		.kind = LFXBUF_RING,
		.flags = LFXBUF_FIXED,
		.wake = LFXBUF_WAKE_TICK,
	};
	struct lfxbuf *setpoints, *telemetry;
	struct loop loop;
	pthread_t thread;

	/* The two sides share only these names, so they could be two programs. */
	must(lfxbuf_open(&loop.setpoints, "arm/goal", LFXBUF_CREATE | LFXBUF_READ, &xbuf), "open");
	must(lfxbuf_open(&loop.telemetry, "arm/log", LFXBUF_CREATE | LFXBUF_PRODUCER, &ring),
	     "open");
	must(lfxbuf_open(&setpoints, "arm/goal", LFXBUF_CREATE | LFXBUF_WRITE, &xbuf), "open");
	must(lfxbuf_open(&telemetry, "arm/log", LFXBUF_CREATE | LFXBUF_CONSUMER, &ring), "open");

	thread = start_thread(control, &loop);
	supervise(setpoints, telemetry);
	pthread_join(thread, NULL);
	lfxbuf_close(telemetry);
	lfxbuf_close(setpoints);
	return 0;
}
