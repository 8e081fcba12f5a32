// SPDX-License-Identifier: MIT
/* Random calls on every kind of channel, against the sequential model. */
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "../../harness/tap/tap.h"
#include "trial.h"

#define DEFAULT_TRIALS 300

static const struct shape {
	const char *name;
	uint32_t kind, flags;
} shapes[] = {
	{ "xbuf", LFXBUF_XBUF, 0 },
	{ "ring-fixed", LFXBUF_RING, LFXBUF_FIXED },
	{ "ring-variable", LFXBUF_RING, 0 },
	{ "queue", LFXBUF_QUEUE, 0 },
	{ "queue-overwrite", LFXBUF_QUEUE, LFXBUF_OVERWRITE },
	{ "queue-mapped", LFXBUF_QUEUE, LFXBUF_MAPPED },
	{ "queue-mapped-overwrite", LFXBUF_QUEUE, LFXBUF_MAPPED | LFXBUF_OVERWRITE },
	{ "stack", LFXBUF_STACK, 0 },
	{ "history", LFXBUF_HISTORY, 0 },
	{ "topic", LFXBUF_TOPIC, 0 },
	{ "topic-lossless", LFXBUF_TOPIC, LFXBUF_LOSSLESS },
};

/* How to run the present trial again. A crash prints it too. */
static char again[512];

static void crashed(int number)
{
	if (write(STDOUT_FILENO, again, strlen(again)) < 0)
		_exit(1);
	raise(number);
}

static bool run_trials(const char *self, const struct shape *shape, uint64_t seed, uint64_t trials)
{
	for (; trials; trials--, seed++) {
		snprintf(again, sizeof(again), "# seed %" PRIu64 "; replay: %s %s %" PRIu64 " 1\n",
			 seed, self, shape->name, seed);
		if (!trial_run(shape->kind, shape->flags, seed)) {
			fputs(again, stdout);
			return false;
		}
	}
	again[0] = 0;
	return true;
}

static bool read_number(const char *text, uint64_t *number)
{
	char *end;

	*number = strtoull(text, &end, 0);
	return *text >= '0' && *text <= '9' && !*end;
}

int main(int argc, char **argv)
{
	const struct sigaction once = { .sa_handler = crashed, .sa_flags = SA_RESETHAND };
	uint64_t seed = 1, trials = DEFAULT_TRIALS;

	if (argc > 4 || (argc > 2 && !read_number(argv[2], &seed)) ||
	    (argc > 3 && (!read_number(argv[3], &trials) || !trials))) {
		fprintf(stderr, "Usage: %s [PATTERN [FIRST-SEED [TRIALS]]]\n", argv[0]);
		return 2;
	}
	sigaction(SIGSEGV, &once, NULL);
	sigaction(SIGBUS, &once, NULL);
	for (const struct shape *s = shapes; s < shapes + sizeof(shapes) / sizeof(*s); s++) {
		if (tap_chosen(argv[1], s->name))
			tap_result(run_trials(argv[0], s, seed, trials), s->name);
	}
	if (tap_chosen(argv[1], "place-choice"))
		tap_result(places_are_chosen_in_order(), "place-choice");
	if (tap_chosen(argv[1], "place-bounds"))
		tap_result(forged_seats_leave_places_in_bounds(), "place-bounds");
	if (tap_chosen(argv[1], "limit-bounds"))
		tap_result(forged_cursor_gives_one_lap_at_most(), "limit-bounds");
	if (tap_chosen(argv[1], "claim-beside-loan"))
		tap_result(claims_spare_a_loan(), "claim-beside-loan");
	if (tap_chosen(argv[1], "claim-kept"))
		tap_result(claims_spare_kept_messages(), "claim-kept");
	if (tap_chosen(argv[1], "claim-leftovers"))
		tap_result(claims_spare_leftovers(), "claim-leftovers");
	for (const struct start_test *t = start_tests; t->name; t++) {
		if (tap_chosen(argv[1], t->name))
			tap_result(start_test_passes(t), t->name);
	}
	for (unsigned int i = 0; i < corruption_count; i++) {
		if (tap_chosen(argv[1], corruption_name(i)))
			tap_result(corruption_is_reported(i), corruption_name(i));
	}
	return tap_finish();
}
