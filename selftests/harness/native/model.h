/* SPDX-License-Identifier: MIT */
/* What every kind of channel does when calls come one at a time. It shares no code with them. */
#ifndef LFXBUF_NATIVE_MODEL_H
#define LFXBUF_NATIVE_MODEL_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include <lfxbuf/abi.h>

/* The most messages that a model holds. */
#ifndef MODEL_DEPTH
#define MODEL_DEPTH 4096
#endif

/* The most that a subscriber borrows at once. */
#ifndef MODEL_BORROWS
#define MODEL_BORROWS LFXBUF_BORROWS_MAX
#endif

#define MODEL_SEATS 5

enum verb {
	VERB_WRITE,
	VERB_TRY_WRITE,
	VERB_WRITE_IF,
	VERB_EXCHANGE,
	VERB_READ,
	VERB_READ_NEXT,
	VERB_READ_AT,
	VERB_TAKE,
	VERB_HANG_UP, /* the producer of a ring leaves */
	VERB_BORROW,
	VERB_BORROW_NEWEST,
	VERB_GIVE_BACK,
	VERB_FIND_NEWEST,  /* of a circle */
	VERB_FIND_REMOVED, /* the last number that a queue has given up */
	VERB_SUBSCRIBE,	   /* take a seat of a topic, and start at its oldest message */
	VERB_SUBSCRIBE_LOSSLESS,
	VERB_SUBSCRIBE_LOSSLESS_NEWEST,
	VERB_UNSUBSCRIBE,
};

/* A number stands for the bytes. */
struct message {
	uint32_t id;
	uint32_t len;
};

struct call {
	enum verb verb;
	struct message msg; /* what to write */
	uint32_t room;	    /* the size of the buffer to read into */
	uint64_t seq;	    /* the version or sequence number that the verb takes */
	uint32_t seat;	    /* which subscriber of a topic calls */
	bool timed;	    /* it asks the library for the message's time too */
	bool admitted;	    /* a write to a topic has already found room for its number */
};

struct outcome {
	int ret;
	struct message msg; /* what was copied out; otherwise, and for no bytes, zero */
	uint64_t seq;	    /* LFXBUF_SEQ_NONE where none is reported */
	uint64_t missed;    /* by a borrow */
	uint64_t time;	    /* of what was copied out, or 0; the model has none */
};

struct model {
	uint32_t kind, flags, size, count;
	uint64_t capacity, used; /* the bytes of a ring */
	uint64_t seq;		 /* the version, or the number of the newest message */
	bool hung_up;
	uint32_t first, depth;
	uint32_t lossless; /* a bit for each seat */
	uint64_t cursor[MODEL_SEATS];
	uint64_t borrowed[MODEL_SEATS][MODEL_BORROWS]; /* their numbers, or 0 */
	uint64_t places[MODEL_SEATS];		       /* that lossless subscribers have left */
	uint32_t place_count;
	uint64_t kept; /* the place that holds writers back while there is no such subscriber */
	struct message held[MODEL_DEPTH];
};

void model_init(struct model *m, const struct lfxbuf_params *params,
		const struct lfxbuf_layout *layout);
struct outcome model_apply(struct model *m, const struct call *call);

/* Is there no room for a message of @len? */
bool model_full(const struct model *m, uint32_t len);

/* EAGAIN or EPIPE if a topic keeps its oldest message for a lossless subscriber, else 0. */
int model_topic_refusal(const struct model *m);

/* Is @seen what the model @expected? A number that was not reported is not compared. */
bool outcome_agrees(const struct outcome *seen, const struct outcome *expected);
void call_print(const struct call *call);
void outcome_print(const struct outcome *outcome);

static inline bool verb_writes(enum verb verb)
{
	return verb <= VERB_EXCHANGE;
}

#endif /* LFXBUF_NATIVE_MODEL_H */
