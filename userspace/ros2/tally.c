// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>

#include <lfxbuf.h>

#include "say.h"
#include "tally.h"

/* The least times between two reports. */
#define PEERS_PERIOD_NS (NSEC_PER_SEC / 2)
#define REPORT_PERIOD_NS (10 * NSEC_PER_SEC)

static const struct {
	const char *word;
	bool to_ros, from_ros, is_loss;
} fates[FATES] = {
	[FATE_SENT] = { "sent", .to_ros = true },
	[FATE_DELIVERED] = { "delivered", .from_ros = true },
	[FATE_EARLIER] = { "earlier", .to_ros = true, .from_ros = true, .is_loss = true },
	[FATE_MISSED] = { "missed", .to_ros = true, .is_loss = true },
	[FATE_UNHEARD] = { "unheard", .to_ros = true, .is_loss = true },
	[FATE_LOST] = { "lost", .from_ros = true, .is_loss = true },
	[FATE_MALFORMED] = { "malformed", .to_ros = true, .from_ros = true, .is_loss = true },
	[FATE_OVERSIZED] = { "oversized", .from_ros = true, .is_loss = true },
	[FATE_REFUSED] = { "refused", .from_ros = true, .is_loss = true },
};

void tally_init(struct tally *tally, enum direction direction, const char *name, const char *topic)
{
	*tally = (struct tally){ .direction = direction };
	if (direction == TO_ROS)
		tally->label = text_of("%s -> %s", name, topic);
	else
		tally->label = text_of("%s -> %s", topic, name);
}

void tally_add(struct tally *tally, enum fate fate, uint64_t count)
{
	if (count)
		atomic_fetch_add_explicit(&tally->count[fate], count, memory_order_relaxed);
}

void tally_drop(struct tally *tally, enum fate fate, const char *why)
{
	tally_add(tally, fate, 1);
	if (!atomic_exchange(&tally->explained[fate], true))
		say("%s: a message is %s: %s", tally->label, fates[fate].word, why);
}

static uint64_t losses_of(struct tally *tally)
{
	uint64_t sum = 0;

	for (int fate = 0; fate < FATES; fate++)
		sum += fates[fate].is_loss ? tally->count[fate] : 0;
	return sum;
}

static void report_counts(struct tally *tally)
{
	struct buffer line = {};

	for (int fate = 0; fate < FATES; fate++) {
		char *part;

		if (!(tally->direction == TO_ROS ? fates[fate].to_ros : fates[fate].from_ros))
			continue;
		part = text_of("%s%" PRIu64 " %s", line.len ? ", " : "",
			       (uint64_t)tally->count[fate], fates[fate].word);
		buffer_add_text(&line, part);
		free(part);
	}
	say("%s: %s", tally->label, line.data);
	free(line.data);
}

static void report_peers(struct tally *tally, unsigned int peers)
{
	if (peers == tally->reported_peers || lfxbuf_after(0) < tally->next_peers_report)
		return;
	say("%s: %u %s%s", tally->label, peers,
	    tally->direction == TO_ROS ? "subscriber" : "publisher", peers == 1 ? "" : "s");
	tally->reported_peers = peers;
	tally->next_peers_report = lfxbuf_after(PEERS_PERIOD_NS);
}

void tally_report(struct tally *tally, bool wanted)
{
	unsigned int peers = tally->peers;
	uint64_t losses = losses_of(tally);
	/* While nobody subscribes, there is no news in what goes unheard. */
	bool is_news = losses != tally->reported_losses && (peers || tally->direction == FROM_ROS);

	report_peers(tally, peers);
	if (wanted || (is_news && lfxbuf_after(0) >= tally->next_report)) {
		report_counts(tally);
		tally->reported_losses = losses;
		tally->next_report = lfxbuf_after(REPORT_PERIOD_NS);
	}
}
