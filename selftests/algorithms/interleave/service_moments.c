// SPDX-License-Identifier: MIT
#include "service_moments.h"

#define MAX_VALUES 48

static struct history {
	unsigned int count;
	struct value {
		uint64_t value;
		struct sim_span stored;
	} values[MAX_VALUES];
} histories[SERVERS_WORD + 1];

/* A value for each of the words so far. */
struct cut {
	const struct history *words;
	unsigned int count;
	bool (*holds)(uint64_t value);
	const struct sim_span *span;
	unsigned int chosen[MAX_CALLS];
};

void moments_start(unsigned int word, uint64_t value)
{
	histories[word].count = 1;
	histories[word].values[0] = (struct value){ .value = value };
}

void moments_add(unsigned int word, uint64_t value)
{
	struct history *h = &histories[word];

	if (h->count == MAX_VALUES)
		sim_fail("too many values of one word");
	h->values[h->count++] = (struct value){ value, sim_instant() };
}

static bool was_replaced_before(const struct cut *cut, unsigned int word,
				const struct sim_span *then)
{
	const struct history *h = &cut->words[word];
	unsigned int next = cut->chosen[word] + 1;

	/* What was stored before the execution has no steps. */
	return next < h->count &&
	       (!h->values[next].stored.first || sim_precedes(&h->values[next].stored, then));
}

static const struct value *chosen_value(const struct cut *cut, unsigned int word)
{
	return &cut->words[word].values[cut->chosen[word]];
}

static bool fits(const struct cut *cut, unsigned int word)
{
	if (!cut->holds(chosen_value(cut, word)->value) ||
	    was_replaced_before(cut, word, cut->span))
		return false;
	for (unsigned int other = 0; other < word; other++) {
		if (was_replaced_before(cut, word, &chosen_value(cut, other)->stored) ||
		    was_replaced_before(cut, other, &chosen_value(cut, word)->stored))
			return false;
	}
	return true;
}

static bool complete(struct cut *cut, unsigned int word)
{
	if (word == cut->count)
		return true;
	for (cut->chosen[word] = cut->words[word].count; cut->chosen[word]--;) {
		if (fits(cut, word) && complete(cut, word + 1))
			return true;
	}
	return false;
}

bool moments_have(unsigned int first, unsigned int count, bool (*holds)(uint64_t value),
		  const struct sim_span *span)
{
	struct cut cut = {
		.words = &histories[first], .count = count, .holds = holds, .span = span
	};

	return complete(&cut, 0);
}
