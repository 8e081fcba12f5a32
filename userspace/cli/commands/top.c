// SPDX-License-Identifier: MIT
/* lfxbuf top: rates, from the counters of two listings. */
#include <stdlib.h>
#include <unistd.h>

#include "../json/channel.h"
#include "../command.h"
#include "../term/output.h"
#include "../args/parse.h"
#include "../term/screen.h"
#include "../term/table.h"

#define TYPE_COLUMN 2
#define LAG_COLUMN 11
#define SERVERS_COLUMN 12

static const struct value_type interval_value = {
	"TIME", parse_time, TIME_FORM, "1ms to 1h", NSEC_PER_SEC / 1000, 3600 * NSEC_PER_SEC,
};

struct sample {
	struct channel_list list;
	uint64_t time; /* 0 if there is no sample yet */
};

struct top {
	struct sample before, now;
	bool all, json;
};

static void take_sample(struct top *top)
{
	free_channels(&top->before.list);
	top->before = top->now;
	top->now.list = list_channels(top->all);
	top->now.time = lfxbuf_after(0);
}

/* A channel that is new has counted from zero. */
static const struct lfxbuf_stat *earlier(const struct top *top, uint64_t id)
{
	static const struct lfxbuf_stat none;
	const struct channel *chan = channel_by_id(&top->before.list, id);

	return chan ? &chan->stat : &none;
}

/* Negative if it is not known: there is one sample only, or the counter has wrapped. */
static double rate(const struct top *top, uint64_t before, uint64_t now)
{
	double seconds = (double)(top->now.time - top->before.time) / NSEC_PER_SEC;

	return !top->before.time || now < before ? -1 : (double)(now - before) / seconds;
}

static void add_rate(struct table *table, const struct top *top, uint64_t before, uint64_t now,
		     const char *unit)
{
	double per_second = rate(top, before, now);

	if (per_second < 0)
		table_add(table, "-");
	else
		table_add(table, "%s%s", format_rate(per_second).text, unit);
}

/* That of the subscriber that is furthest behind, or -1 if no seat is taken. */
static int64_t largest_lag(const struct channel *chan)
{
	int64_t lag = -1;

	for (size_t i = 0; i < chan->listed; i++) {
		if (chan->holders[i].flags & LFXBUF_HANDLE_SEATED && chan->holders[i].lag > lag)
			lag = chan->holders[i].lag;
	}
	return lag;
}

/* A ring of variable records fills by bytes. */
static uint64_t percent_full(const struct channel *chan)
{
	const struct lfxbuf_stat *stat = &chan->stat;

	if (!counts_bytes(chan))
		return 100 * stat->fill / stat->params.count;
	return 100 * stat->fill_bytes / stat->capacity_bytes;
}

static void print_frame(const struct top *top, size_t max_lines)
{
	/* TYPE, FULL, MEMORY, KIND, CLIENTS and SERVERS: ls has as much. */
	static const size_t expendable[] = { TYPE_COLUMN,    4, 8, 1, SERVERS_COLUMN + 1,
					     SERVERS_COLUMN, 0 };
	const struct channel_list *list = &top->now.list;
	struct table table = new_table(
		"lllrrrrrrrrrrrr",
		"NAME KIND TYPE FILL FULL WRITTEN/s DROPPED/s REFUSED/s MEMORY HANDLES AGE LAG " PARTY_HEADINGS);
	uint64_t memory = 0;

	for (size_t i = 0; i < list->count; i++) {
		const struct channel *chan = &list->at[i];
		const struct lfxbuf_stat *stat = &chan->stat, *was = earlier(top, stat->id);

		table_add_name(&table, chan);
		table_add(&table, "%s", lfxbuf_kind_name(stat->params.kind));
		table_add(&table, "%s", type_name(chan) ?: "-");
		table_add(&table, "%llu/%llu", stat->fill, stat->params.count);
		table_add(&table, "%u%%", (unsigned int)percent_full(chan));
		add_rate(&table, top, was->written, stat->written, counts_bytes(chan) ? "B" : "");
		add_rate(&table, top, was->dropped, stat->dropped, "");
		add_rate(&table, top, was->refused, stat->refused, "");
		table_add(&table, "%s", format_size(stat->memory).text);
		table_add(&table, "%u", stat->handles);
		table_add(&table, "%s",
			  stat->time_ns ? format_time(lfxbuf_age(stat->time_ns)).text : "-");
		if (largest_lag(chan) >= 0)
			table_add(&table, "%lld", (long long)largest_lag(chan));
		else
			table_add(&table, "-");
		table_add_parties(&table, chan);
		memory += stat->memory;
	}
	printf("channels: %zu, memory: %s%s\n", list->count, format_size(memory).text,
	       list->count + 2 > max_lines ? " (not all fit the window)" : "");
	if (!any_type_has_name(list))
		table_hide(&table, TYPE_COLUMN);
	if (!any_is_of_kind(list, LFXBUF_TOPIC))
		table_hide(&table, LAG_COLUMN);
	table_hide_unused_parties(&table, list, SERVERS_COLUMN);
	table_fit(&table, expendable);
	table_finish(&table, max_lines ? max_lines - 1 : 0);
	flush_stdout();
}

static void print_json_frame(const struct top *top)
{
	struct buffer json = {};

	add_json(&json, NULL, "[");
	for (size_t i = 0; i < top->now.list.count; i++) {
		const struct channel *chan = &top->now.list.at[i];
		const struct lfxbuf_stat *stat = &chan->stat, *was = earlier(top, stat->id);
		double written = rate(top, was->written, stat->written);
		double dropped = rate(top, was->dropped, stat->dropped);
		double refused = rate(top, was->refused, stat->refused);

		add_channel(&json, chan);
		add_real_if(&json, "written_per_s", written >= 0 && !counts_bytes(chan), written);
		add_real_if(&json, "written_bytes_per_s",
			    written >= 0 && is_kind(chan, LFXBUF_RING),
			    counts_bytes(chan) ? written : written * (double)stat->params.size);
		add_real_if(&json, "dropped_per_s", dropped >= 0, dropped);
		add_real_if(&json, "refused_per_s", refused >= 0, refused);
		buffer_add_text(&json, "}");
	}
	print_json(&json, "]\n");
	flush_stdout();
}

static void show_live(struct top *top, uint64_t interval)
{
	enum screen_event event;

	screen_open();
	do {
		print_frame(top, screen_clear());
		event = screen_await(top->now.time + interval);
		if (event == SCREEN_DEADLINE)
			take_sample(top);
	} while (event != SCREEN_QUIT);
	screen_close();
}

static void show_frames(struct top *top, uint64_t interval, uint64_t count)
{
	for (uint64_t frame = 0; frame < count; frame++) {
		while (output_await(-1, -1, top->now.time + interval))
			;
		take_sample(top);
		if (top->json) {
			print_json_frame(top);
		} else {
			fputs(frame ? "\n" : "", stdout);
			print_frame(top, SIZE_MAX);
		}
	}
}

static enum status run_top(const struct args *args)
{
	uint64_t interval = option_or(args, "--interval", NSEC_PER_SEC);
	struct top top = {
		.all = option_given(args, "--all"),
		.json = option_given(args, "--json"),
	};
	const char *terminal = getenv("TERM");
	bool dumb = terminal && !strcmp(terminal, "dumb");

	take_sample(&top);
	if (isatty(STDOUT_FILENO) && !dumb && !top.json && !option_given(args, "--count"))
		show_live(&top, interval);
	else
		show_frames(&top, interval, option_or(args, "--count", UINT64_MAX));
	return STATUS_DONE;
}

const struct command top_command = {
	.name = "top",
	.run = run_top,
	.options = {
		{ "--interval", &interval_value, "the time between frames (default: 1s)" },
		{ "--count", &count_value, "print N plain frames and end" },
		{ "--all", NULL, "include your channels that have no name" },
		{ "--json", NULL, "print each frame as a JSON array on one line" },
	},
	.summary = "show rates and fill, live",
	.details = "Show each channel's fill, rates and age until q is pressed. In a pipe it\n"
		   "prints a plain frame after each interval.\n",
	.examples = "  lfxbuf top --interval 250ms\n"
		    "  lfxbuf top --count 60 >rates.log\n",
};
