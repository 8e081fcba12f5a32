// SPDX-License-Identifier: MIT
#include <fnmatch.h>

#include "../await.h"
#include "record_choice.h"

#define WILDCARDS "*?["

static bool has_messages(const struct lfxbuf_stat *stat)
{
	return stat->params.kind != LFXBUF_SERVICE;
}

static bool suits(const struct wish *wish, const struct lfxbuf_stat *stat)
{
	if (!strcmp(wish->text, stat->name))
		return true;
	return wish->is_pattern && has_messages(stat) && !fnmatch(wish->text, stat->name, 0);
}

bool next_chosen(struct choice *choice, struct lfxbuf_stat *stat, bool *named)
{
	bool chosen = false;

	*named = false;
	while (!chosen) {
		int err;

		*stat = (struct lfxbuf_stat){ .flags = LFXBUF_STAT_NEXT, .id = choice->last_id };
		err = lfxbuf_stat(device(), stat);
		if (err == -ENOENT)
			return false;
		if (err)
			fail_on(LFXBUF_DEVICE, err);
		choice->last_id = stat->id;
		if (!*stat->name)
			continue;
		chosen = choice->all && has_messages(stat);
		for (size_t i = 0; i < choice->wish_count; i++) {
			struct wish *wish = &choice->wishes[i];

			if (!suits(wish, stat))
				continue;
			chosen = true;
			wish->met = true;
			*named |= !wish->is_pattern;
		}
	}
	return true;
}

static bool has_news_by(const struct choice *choice, uint64_t deadline)
{
	int err = lfxbuf_monitor_wait(choice->monitor, deadline);

	if (err && err != -EAGAIN && err != -EINTR)
		fail_on(LFXBUF_DEVICE, err);
	return !err;
}

bool choice_has_news(const struct choice *choice)
{
	return has_news_by(choice, LFXBUF_NOWAIT);
}

bool choice_may_bring_more(const struct choice *choice)
{
	for (size_t i = 0; i < choice->wish_count; i++) {
		const struct wish *wish = &choice->wishes[i];
		struct lfxbuf_stat stat = { .flags = LFXBUF_STAT_NAME };

		snprintf(stat.name, sizeof(stat.name), "%s", wish->text);
		if (wish->is_pattern || lfxbuf_stat(device(), &stat) || stat.id > choice->last_id)
			return true;
	}
	return choice->all;
}

/* Match the wishes with the channels that there are now. Returns how many are not met. */
static size_t count_unmet(struct choice *choice)
{
	struct lfxbuf_stat stat;
	size_t unmet = 0;
	bool named;

	for (size_t i = 0; i < choice->wish_count; i++)
		choice->wishes[i].met = false;
	while (next_chosen(choice, &stat, &named))
		continue;
	choice->last_id = 0;
	for (size_t i = 0; i < choice->wish_count; i++)
		unmet += !choice->wishes[i].met;
	return unmet;
}

/* A name may have wildcards in it. It stands for itself alone if a channel has it. */
static void tell_names_from_patterns(struct choice *choice)
{
	for (size_t i = 0; i < choice->wish_count; i++) {
		struct wish *wish = &choice->wishes[i];
		struct channel chan;

		if (wish->is_pattern && try_find_channel(&chan, wish->text)) {
			wish->is_pattern = false;
			free_channel(&chan);
		}
	}
}

/* With nothing to record and nothing said of waiting, a name is more likely mistyped than early. */
static void check_missing(struct choice *choice, bool waits)
{
	bool only_missing_names = count_unmet(choice) == choice->wish_count && !choice->all;

	for (size_t i = 0; i < choice->wish_count; i++)
		only_missing_names &= !choice->wishes[i].is_pattern;
	if (only_missing_names && !waits)
		fail("%s", describe_missing(choice->wishes[0].text));
}

static uint64_t newest_channel_id(void)
{
	struct choice none = {};
	struct lfxbuf_stat stat;
	bool named;

	next_chosen(&none, &stat, &named);
	return none.last_id;
}

/* The module keeps a channel for whoever waits for its name, but that can be only one name. */
static void await_first(struct choice *choice)
{
	if (choice->wish_count == 1 && !choice->wishes->is_pattern)
		await_channel(choice->wishes->text, LFXBUF_FOREVER);
	while (count_unmet(choice) == choice->wish_count)
		has_news_by(choice, LFXBUF_FOREVER);
}

struct choice choose_channels(const struct args *args)
{
	struct choice choice = { .all = option_given(args, "--all"),
				 .wish_count = args->name_count };
	bool waits = option_given(args, "--wait");

	if (!choice.all && !choice.wish_count)
		fail("record needs channels after the file; give their names, a pattern such as 'robot/*', or --all");
	choice.wishes = resize(NULL, choice.wish_count + 1, sizeof(*choice.wishes));
	for (size_t i = 0; i < choice.wish_count; i++) {
		const char *text = args->names[i];

		check_name(text);
		choice.wishes[i] = (struct wish){ text, .is_pattern = strpbrk(text, WILDCARDS) };
	}
	choice.awaited_after = waits ? newest_channel_id() : UINT64_MAX;
	choice.monitor = open_monitor();
	if (waits && !choice.all)
		await_first(&choice);
	tell_names_from_patterns(&choice);
	check_missing(&choice, waits);
	return choice;
}
