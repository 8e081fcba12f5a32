// SPDX-License-Identifier: MIT
/* lfxbuf top: rates, from the counters of two listings. */
#include <stdlib.h>
#include <unistd.h>

#include "command.h"
#include "output.h"
#include "parse.h"
#include "screen.h"
#include "table.h"

struct sample {
	struct channel_list list;
	uint64_t time; /* 0 if there is no sample yet */
};

struct top {
	struct sample before, now;
	bool all;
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

	for (size_t i = 0; i < top->before.list.count; i++) {
		if (top->before.list.at[i].stat.id == id)
			return &top->before.list.at[i].stat;
	}
	return &none;
}

static void add_rate(struct table *table, const struct top *top, uint64_t before, uint64_t now,
		     const char *unit)
{
	double seconds = (double)(top->now.time - top->before.time) / NSEC_PER_SEC;

	/* A counter that has wrapped gives no rate. */
	if (!top->before.time || now < before)
		table_addf(table, "-");
	else
		table_addf(table, "%s%s", format_rate((double)(now - before) / seconds).text, unit);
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
	const struct channel_list *list = &top->now.list;
	struct table table = { .alignment = "llrrrrrrr" };
	uint64_t memory = 0;

	table_add_headings(&table,
			   "NAME KIND FILL FULL WRITTEN/s DROPPED/s REFUSED/s MEMORY HANDLES");
	for (size_t i = 0; i < list->count; i++) {
		const struct channel *chan = &list->at[i];
		const struct lfxbuf_stat *stat = &chan->stat, *was = earlier(top, stat->id);

		table_add_name(&table, chan);
		table_addf(&table, "%s", kind_name(stat->params.kind));
		table_addf(&table, "%llu/%llu", stat->fill, stat->params.count);
		table_addf(&table, "%u%%", (unsigned int)percent_full(chan));
		add_rate(&table, top, was->written, stat->written, counts_bytes(chan) ? "B" : "");
		add_rate(&table, top, was->dropped, stat->dropped, "");
		add_rate(&table, top, was->refused, stat->refused, "");
		table_addf(&table, "%s", format_size(stat->memory).text);
		table_addf(&table, "%u", stat->handles);
		memory += stat->memory;
	}
	printf("channels: %zu, memory: %s%s\n", list->count, format_size(memory).text,
	       list->count + 2 > max_lines ? " (not all fit the window)" : "");
	table_finish(&table, max_lines ? max_lines - 1 : 0);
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
		while (output_await(-1, top->now.time + interval))
			;
		take_sample(top);
		fputs(frame ? "\n" : "", stdout);
		print_frame(top, SIZE_MAX);
	}
}

static enum status run_top(const struct args *args)
{
	uint64_t interval = option_or(args, OPT_INTERVAL, NSEC_PER_SEC);
	struct top top = { .all = args->given[OPT_ALL] };
	const char *terminal = getenv("TERM");
	bool dumb = terminal && !strcmp(terminal, "dumb");

	take_sample(&top);
	if (isatty(STDOUT_FILENO) && !dumb && !args->given[OPT_FRAMES])
		show_live(&top, interval);
	else
		show_frames(&top, interval, option_or(args, OPT_FRAMES, UINT64_MAX));
	free_channels(&top.before.list);
	free_channels(&top.now.list);
	return STATUS_DONE;
}

const struct command top_command = {
	.name = "top",
	.run = run_top,
	.options = { OPT_INTERVAL, OPT_FRAMES, OPT_ALL },
	.summary = "show rates and fill, live",
	.details = "Show each channel's fill and rates until q is pressed. In a pipe it prints a\n"
		   "plain frame after each interval.\n",
	.examples = "  lfxbuf top --interval 250ms\n"
		    "  lfxbuf top --count 60 >rates.log\n",
};
