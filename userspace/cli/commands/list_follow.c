// SPDX-License-Identifier: MIT
#include "../await.h"
#include "../json/channel.h"
#include "../term/output.h"
#include "list_follow.h"

static void print_change(const struct channel *chan, bool came, bool json)
{
	struct buffer object = {};

	if (!json) {
		print_name(came ? "+ " : "- ", chan);
		return;
	}
	add_channel(&object, chan);
	add_bool(&object, "exists", came);
	print_json(&object, "}\n");
}

/* The channels of @list that @other lacks. */
static void print_changes(const struct channel_list *list, const struct channel_list *other,
			  bool came, bool json)
{
	for (size_t i = 0; i < list->count; i++) {
		if (!channel_by_id(other, list->at[i].stat.id))
			print_change(&list->at[i], came, json);
	}
}

void follow_channels(bool json)
{
	struct channel_list before = {};
	int monitor = open_monitor();

	for (;;) {
		struct channel_list now = list_channels(false);

		print_changes(&before, &now, false, json);
		print_changes(&now, &before, true, json);
		flush_stdout();
		free_channels(&before);
		before = now;
		output_await(-1, monitor, LFXBUF_FOREVER);
	}
}
