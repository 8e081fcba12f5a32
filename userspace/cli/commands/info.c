// SPDX-License-Identifier: MIT
/* lfxbuf info: what is in a recording. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "../../recording/overview.h"
#include "../command.h"
#include "../json/print.h"
#include "../term/table.h"
#include "../term/text.h"

/* Every row is as wide as the widest, so a longer name is cut. No channel can have one. */
#define WIDEST_NAME 255

static uint64_t duration_of(const struct mcap_tally *tally)
{
	return tally->messages ? tally->last - tally->first : 0;
}

/* From its first message to its last; or 0 if no time lies between them. */
static double rate_of(const struct mcap_tally *tally)
{
	uint64_t ns = duration_of(tally);

	return ns ? (double)(tally->messages - 1) * NSEC_PER_SEC / (double)ns : 0;
}

static void add_channel_json(struct buffer *json, const struct overview_channel *channel)
{
	double rate = rate_of(&channel->tally);

	add_json(json, NULL, "{");
	add_json(json, "name", "");
	append_json_string(json, channel->name, strlen(channel->name));
	add_text(json, "type", channel->type_name);
	add_number(json, "messages", channel->tally.messages);
	add_json(json, "rate", rate > 0 ? word_of("%.6g", rate).text : "null");
	add_number_if(json, "missed", channel->ours, channel->missed);
	add_number(json, "misfits", channel->misfits);
	buffer_add_text(json, "}");
}

static void print_as_json(const struct overview *o, const struct mcap_status *status)
{
	struct buffer json = {};

	add_json(&json, NULL, "{");
	add_number_if(&json, "format", o->format, o->format);
	add_text(&json, "profile", status->profile.text);
	add_text(&json, "library", status->library.text);
	add_bool(&json, "truncated", status->truncated);
	add_json(&json, "start", o->all.messages ? format_seconds(o->all.first).text : "null");
	add_json(&json, "duration", format_seconds(duration_of(&o->all)).text);
	add_number(&json, "messages", o->all.messages);
	add_json(&json, "channels", "[");
	for (size_t i = 0; i < o->roster.count; i++)
		add_channel_json(&json, &o->channels[i]);
	print_json(&json, "]}\n");
}

static void add_start(struct table *table, uint64_t ns)
{
	time_t seconds = (time_t)(ns / NSEC_PER_SEC);
	char date[sizeof("1970-01-01 00:00:00")], zone[sizeof("+0000")];
	struct tm local = {};

	localtime_r(&seconds, &local);
	strftime(date, sizeof(date), "%F %T", &local);
	strftime(zone, sizeof(zone), "%z", &local);
	table_add_row(table, "start", "%s.%03llu %s", date, ns % NSEC_PER_SEC / 1000000, zone);
}

static void print_file(const struct overview *o, const struct mcap_status *status)
{
	struct table table = new_table("ll", "");

	if (o->format)
		table_add_row(&table, "format", "lfxbuf %" PRIu32, o->format);
	else
		table_add_row(&table, "format", "MCAP%s%s",
			      *status->profile.text ? ", profile " : "", status->profile.text);
	if (*status->library.text)
		table_add_row(&table, "written by", "%s", status->library.text);
	table_add_row(&table, "size", "%sB%s", format_size(status->size).text,
		      status->truncated ? ", truncated" : "");
	if (o->all.messages) {
		add_start(&table, o->all.first);
		table_add_row(&table, "duration", "%ss", format_seconds(duration_of(&o->all)).text);
	}
	table_add_row(&table, "messages", "%" PRIu64, o->all.messages);
	table_finish(&table, SIZE_MAX);
}

static void add_channel_row(struct table *table, const struct overview_channel *channel)
{
	double rate = rate_of(&channel->tally);

	table_add(table, "%.*s%s", WIDEST_NAME, channel->name,
		  strlen(channel->name) > WIDEST_NAME ? "..." : "");
	table_add(table, "%" PRIu64, channel->tally.messages);
	if (rate >= 1)
		table_add(table, "%s/s", format_rate(rate).text);
	else
		table_add(table, "%s", rate > 0 ? word_of("%.2g/s", rate).text : "-");
	table_add(table, "%s", channel->ours ? word_of("%" PRIu64, channel->missed).text : "-");
	table_add(table, "%s%s", channel->type_name ? channel->type_name : "-",
		  channel->misfits ? word_of(" (%" PRIu64 " misfit%s)", channel->misfits,
					     plural(channel->misfits))
					     .text :
				     "");
}

static void print_channels(const struct overview *o)
{
	struct table table = new_table("lrrrl", "NAME MESSAGES RATE MISSED TYPE");

	for (size_t i = 0; i < o->roster.count; i++)
		add_channel_row(&table, &o->channels[i]);
	table_finish(&table, SIZE_MAX);
}

static enum status run_info(const struct args *args)
{
	struct recording_input in;
	const struct overview *o;

	if (access(args->file, F_OK) && errno == ENOENT)
		fail("there is no file '%s'; for a channel, use 'lfxbuf stat'", args->file);
	in = recording_open(args->file);
	o = recording_overview(&in);
	if (o->format > RECORDING_FORMAT)
		notice("'%s' is in format %" PRIu32
		       ", which needs a newer lfxbuf; what is shown may be incomplete",
		       args->file, o->format);
	if (option_given(args, "--json")) {
		print_as_json(o, mcap_status(in.reader));
	} else {
		print_file(o, mcap_status(in.reader));
		putchar('\n');
		print_channels(o);
	}
	return STATUS_DONE;
}

const struct command info_command = {
	.name = "info",
	.run = run_info,
	.operands = FILE_ONLY,
	.options = {
		{ "--json", NULL, "print a JSON object" },
	},
	.summary = "show what is in an MCAP file",
	.details =
		"Show a recording's start and duration, and each channel's messages, rate and type,\n"
		"with what the recorder missed. It also reads files of ROS 2, and needs no module.\n",
	.examples = "  lfxbuf info run.mcap\n",
};
