// SPDX-License-Identifier: MIT
/*
 * One camera and three processes that read its frames where they lie: a tracker that
 * wants every frame, a viewer that holds each for 100 ms, and a recorder that is killed
 * while it holds one, and started again. No frame is copied, and the camera never waits.
 */
#include <inttypes.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "camera.h"

#define FRAMES 60

struct reader {
	const char *name;
	int (*borrow)(struct lfxbuf *h, struct lfxbuf_borrow *m, uint64_t deadline);
	unsigned int hold_ms;
	uint64_t dies_at; /* the frame from which on it is killed, or 0 */
};

static const struct reader tracker = { "tracker", lfxbuf_borrow, 0, 0 };
static const struct reader viewer = { "viewer", lfxbuf_borrow_newest, 100, 0 };
static const struct reader doomed_recorder = { "recorder", lfxbuf_borrow, 0, FRAMES / 3 };
static const struct reader new_recorder = { "new recorder", lfxbuf_borrow, 0, 0 };

static char topic[32];

static void read_frames(const struct reader *reader)
{
	uint64_t number = 0, got = 0, missed = 0;
	struct lfxbuf *h;

	must(lfxbuf_open_typed(&h, topic, LFXBUF_READ | LFXBUF_BORROW, NULL, FRAME_TYPE), topic);
	while (number < FRAMES) {
		const struct frame *frame;
		struct lfxbuf_borrow m;

		must(reader->borrow(h, &m, LFXBUF_FOREVER), "borrow");
		frame = m.data;
		number = frame->number;
		if (reader->dies_at && number >= reader->dies_at) {
			printf("%s: killed while it holds frame %" PRIu64 "\n", reader->name,
			       number);
			raise(SIGKILL);
		}
		/* The camera goes on meanwhile, and leaves this frame alone. */
		usleep(reader->hold_ms * 1000);
		if (!is_whole(frame, number))
			errx(EXIT_FAILURE, "%s: frame %" PRIu64 " is torn", reader->name, number);
		got++;
		missed += m.missed;
		must(lfxbuf_give_back(h, &m), "give back");
	}
	printf("%s: %" PRIu64 " whole frames, %" PRIu64 " skipped\n", reader->name, got, missed);
	lfxbuf_close(h);
}

static pid_t start(const struct reader *reader)
{
	pid_t pid = fork();

	if (pid < 0)
		err(EXIT_FAILURE, "fork");
	if (!pid) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		read_frames(reader);
		exit(EXIT_SUCCESS);
	}
	return pid;
}

int main(void)
{
	struct lfxbuf_stat stat = { 0 };
	struct lfxbuf *camera;
	pid_t recorder;
	uint64_t began;
	int status;

	setvbuf(stdout, NULL, _IOLBF, 0);
	snprintf(topic, sizeof(topic), "example/camera-%d", getpid());
	camera = open_camera(topic);
	start(&tracker);
	start(&viewer);
	recorder = start(&doomed_recorder);

	began = lfxbuf_after(0);
	for (uint64_t number = 1; number <= FRAMES; number++) {
		publish_frame(camera, number);
		/* The kernel has taken back its seat and its frame. After the last, wait for that. */
		if (recorder && waitpid(recorder, NULL, number < FRAMES ? WNOHANG : 0) > 0) {
			start(&new_recorder);
			recorder = 0;
		}
		sleep_until(began + number * PERIOD_NS);
	}

	while (wait(&status) > 0) {
		if (status)
			errx(EXIT_FAILURE, "a reader has failed");
	}
	must(lfxbuf_stat(camera, &stat), "stat");
	printf("camera: %llu frames of %zu bytes, %llu refused\n", stat.written,
	       sizeof(struct frame), stat.refused);
	lfxbuf_close(camera);
	return 0;
}
