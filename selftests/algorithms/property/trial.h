/* SPDX-License-Identifier: MIT */
/* One trial: a random channel, and its model, put through the same random calls. */
#ifndef LFXBUF_PROPERTY_TRIAL_H
#define LFXBUF_PROPERTY_TRIAL_H

#include "../../harness/native/calls.h"

#define MAX_SIZE 20000
#define MAX_WRITERS 3
#define SUBSCRIBERS 3
#define MAX_BORROWS 40 /* so that a writer's set of pinned spares takes two words */

struct subscriber {
	struct lfxbuf *h; /* NULL while it is away */
	unsigned int holds;
	struct held {
		struct lfxbuf_borrow borrow;
		uint32_t id;
	} held[MAX_BORROWS];
};

struct trial {
	uint64_t random;
	struct native_channel *chan;
	struct lfxbuf *reader, *writers[MAX_WRITERS];
	struct subscriber subscribers[SUBSCRIBERS];
	struct model model;
	uint32_t last_id;
	uint64_t evictions;
	bool failed;
};

/* trial.c */
bool trial_run(uint32_t kind, uint32_t flags, uint64_t seed);
uint64_t below(struct trial *t, uint64_t limit);
struct call random_call(struct trial *t, enum verb verb);
void fill(void *data, const struct message *msg);

/* Apply @call to the model, which must answer @ret, and the bytes at @data if it read any. */
void compare(struct trial *t, const struct call *call, ssize_t ret, const void *data);
void compare_outcome(struct trial *t, const struct call *call, struct outcome seen,
		     const void *data);

#define expect(t, condition) expect_at(t, condition, #condition, __FILE__, __LINE__)
bool expect_at(struct trial *t, bool holds, const char *text, const char *file, int line);

/* forms.c: one of the library's other ways to do what the model's calls do. */
void other_form(struct trial *t, bool writes);

/* seats.c: a turn of one of a topic's subscribers. */
void use_seat(struct trial *t);

/* places.c: each returns whether it passed. */
bool places_are_chosen_in_order(void);
bool forged_seats_leave_places_in_bounds(void);
bool forged_cursor_gives_one_lap_at_most(void);

/* claims.c: likewise. */
bool claims_spare_a_loan(void);
bool claims_spare_kept_messages(void);
bool claims_spare_leftovers(void);

/* starts.c; the last has no name. */
extern const struct start_test {
	const char *name;
	void (*run)(struct trial *t);
} start_tests[];
bool start_test_passes(const struct start_test *test);

/* corrupt.c */
extern const unsigned int corruption_count;
const char *corruption_name(unsigned int index);
bool corruption_is_reported(unsigned int index);

#endif /* LFXBUF_PROPERTY_TRIAL_H */
