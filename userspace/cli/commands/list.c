// SPDX-License-Identifier: MIT
/* lfxbuf ls and lfxbuf stat. */
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "../json/channel.h"
#include "../command.h"
#include "../term/table.h"
#include "list_follow.h"

/* The holders that ls names for each channel. */
#define HOLDERS_IN_A_ROW 3
#define SERVERS_COLUMN 10
#define TYPE_COLUMN 13

static const char *rights_name(const struct channel *chan, const struct lfxbuf_holder *holder)
{
	static const char *const names[] = {
		"none",	 "read",       "take",	     "read+take",
		"write", "read+write", "take+write", "read+take+write",
	};

	if (role_name(chan, holder))
		return role_name(chan, holder);
	if (is_kind(chan, LFXBUF_RING) && holder->rights & (LFXBUF_PRODUCER | LFXBUF_CONSUMER))
		return holder->rights & LFXBUF_PRODUCER ? "producer" : "consumer";
	/* A subscriber that maps the topic has the right to read as well. */
	if (has_flag(chan, LFXBUF_LOSSLESS) && (holder->rights & ~LFXBUF_READ) == LFXBUF_TAKE)
		return "lossless";
	return names[holder->rights & LFXBUF_ALL_RIGHTS];
}

static bool stalls_writers(const struct channel *chan, const struct lfxbuf_holder *holder)
{
	return has_flag(chan, LFXBUF_LOSSLESS) && holder->flags & LFXBUF_HANDLE_SEATED &&
	       holder->rights & LFXBUF_TAKE && holder->lag >= chan->stat.params.count;
}

/* Whom a lossless topic's unread messages wait for. */
static const char *describe_unread(const struct channel *chan)
{
	for (size_t i = 0; i < chan->listed; i++) {
		if (chan->holders[i].flags & LFXBUF_HANDLE_SEATED &&
		    chan->holders[i].rights & LFXBUF_TAKE)
			return "by the slowest lossless subscriber";
	}
	if (chan->stat.unread >= chan->stat.params.count)
		return "full: no lossless subscriber, so writes fail or wait";
	return "no lossless subscriber; kept for the next";
}

static void put_holder(FILE *out, const struct channel *chan, const struct lfxbuf_holder *holder)
{
	if (holder->flags & LFXBUF_HANDLE_DRIVER)
		fputs("a driver (", out);
	else if (holder->pid)
		fprintf(out, "%s (pid %u, ", holder->comm, holder->pid);
	else
		fputs("a process out of sight (", out);
	fputs(rights_name(chan, holder), out);
	if (holder->lane >= 0)
		fprintf(out, ", lane %d", holder->lane);
	if (holder->flags & LFXBUF_HANDLE_SEATED)
		fprintf(out, ", seat %u, lag %u", holder->seat, holder->lag);
	if (stalls_writers(chan, holder))
		fputs(", stalls the writers", out);
	fputs(holder->flags & LFXBUF_HANDLE_MAPPED ? ", mapped)" : ")", out);
}

/* A cell with the holders from @first up to @end, and with @tally the number of those after. */
static void add_holders(struct table *table, const struct channel *chan, size_t first, size_t end,
			bool tally)
{
	char text[HOLDERS_IN_A_ROW * 150 + 40] = "-";
	FILE *out = chan->stat.handles ? fmemopen(text, sizeof(text), "w") : NULL;

	if (out) {
		for (size_t i = first; i < end; i++) {
			fputs(i > first ? ", " : "", out);
			put_holder(out, chan, &chan->holders[i]);
		}
		if (tally && end < chan->stat.handles)
			fprintf(out, " and %zu more", chan->stat.handles - end);
		fclose(out);
	}
	table_add(table, "%s", text);
}

static void print_table(const struct channel_list *list)
{
	/* GROUP, REFUSED, DROPPED, MODE, OWNER, MEMORY, TYPE and WAITING: stat has them all. */
	static const size_t expendable[] = { 6, 9, 8, 7, 5, 4, TYPE_COLUMN, SERVERS_COLUMN + 2, 0 };
	struct table table = new_table(
		"llrrrlllrrrrrll",
		"NAME KIND SIZE FILL MEMORY OWNER GROUP MODE DROPPED REFUSED " PARTY_HEADINGS
		" TYPE ATTACHED");

	for (size_t i = 0; i < list->count; i++) {
		const struct channel *chan = &list->at[i];
		const struct lfxbuf_stat *stat = &chan->stat;

		table_add_name(&table, chan);
		table_add(&table, "%s", lfxbuf_kind_name(stat->params.kind));
		table_add(&table, "%llu", stat->params.size);
		table_add(&table, "%llu/%llu", stat->fill, stat->params.count);
		table_add(&table, "%s", format_size(stat->memory).text);
		table_add(&table, "%s", user_name(stat->owner).text);
		table_add(&table, "%s", group_name(stat->params.group).text);
		table_add(&table, "%04o", stat->params.mode);
		table_add(&table, "%llu", stat->dropped);
		table_add(&table, "%llu", stat->refused);
		table_add_parties(&table, chan);
		table_add(&table, "%s", type_name(chan) ?: "-");
		add_holders(&table, chan, 0, MIN(chan->listed, HOLDERS_IN_A_ROW), true);
	}
	if (!any_type_has_name(list))
		table_hide(&table, TYPE_COLUMN);
	table_hide_unused_parties(&table, list, SERVERS_COLUMN);
	table_fit(&table, expendable);
	table_finish(&table, SIZE_MAX);
}

static void print_names(const struct channel_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		print_name("", &list->at[i]);
}

static void print_object(const struct channel *chan, const char *ending)
{
	struct buffer json = {};

	add_channel(&json, chan);
	print_json(&json, ending);
}

static void print_array(const struct channel_list *list)
{
	putchar('[');
	for (size_t i = 0; i < list->count; i++) {
		fputs(i ? ",\n  " : "\n  ", stdout);
		print_object(&list->at[i], "}");
	}
	puts(list->count ? "\n]" : "]");
}

static enum status run_ls(const struct args *args)
{
	struct channel_list list;

	if (option_given(args, "--names") &&
	    (option_given(args, "--json") || option_given(args, "--all")))
		fail("--names does not go with --json or --all; leave one out");
	if (option_given(args, "--follow") && option_given(args, "--all"))
		fail("--follow does not go with --all; leave one out");
	if (option_given(args, "--follow"))
		follow_channels(option_given(args, "--json"));
	list = list_channels(option_given(args, "--all"));
	if (option_given(args, "--json"))
		print_array(&list);
	else if (option_given(args, "--names"))
		print_names(&list);
	else if (list.count || isatty(STDOUT_FILENO))
		print_table(&list);
	return STATUS_DONE;
}

/* The fields of nested types would take many lines, so they are left to "lfxbuf type". */
static void add_fields(struct table *table, const char *label, const struct lfxbuf_type *type)
{
	struct buffer fields = {};

	for (uint32_t i = 0; i < type->field_count; i++) {
		buffer_add_text(&fields, i ? ", " : "");
		buffer_add_text(&fields, type->fields[i].spelling);
		buffer_add_text(&fields, " ");
		buffer_add_text(&fields, type->fields[i].name);
	}
	table_add_row(table, label, "%s", fields.data ?: "(no fields)");
	free(fields.data);
}

static void add_type(struct table *table, const struct channel *chan)
{
	if (!chan->type && chan->type_text)
		table_add_row(table, "type", "%s", chan->type_text);
	if (!chan->type)
		return;
	if (type_name(chan))
		table_add_row(table, "type", "%s", type_name(chan));
	if (chan->type->request) {
		add_fields(table, "request", chan->type->request);
		add_fields(table, "response", chan->type->response);
	} else {
		add_fields(table, type_name(chan) ? "fields" : "type", chan->type);
	}
}

static void add_message_counters(struct table *t, const struct channel *chan)
{
	const struct lfxbuf_stat *stat = &chan->stat;

	if (is_kind(chan, LFXBUF_RING))
		table_add_row(t, "fill", "%llu (%llu bytes)", stat->fill, stat->fill_bytes);
	else
		table_add_row(t, "fill", "%llu", stat->fill);
	if (has_flag(chan, LFXBUF_LOSSLESS))
		table_add_row(t, "unread", "%llu (%s)", stat->unread, describe_unread(chan));
	if (stat->time_ns)
		table_add_row(t, "age", "%s", format_time(lfxbuf_age(stat->time_ns)).text);
	table_add_row(t, "written", "%llu%s", stat->written, counts_bytes(chan) ? " bytes" : "");
	table_add_row(t, "dropped", "%llu", stat->dropped);
}

static void add_call_counters(struct table *t, const struct lfxbuf_stat *stat)
{
	table_add_row(t, "in use", "%llu", stat->fill);
	table_add_row(t, "waiting", "%llu", stat->unread);
	table_add_row(t, "calls", "%llu", stat->written);
	table_add_row(t, "unanswered", "%llu", stat->dropped);
}

static void print_details(const struct channel *chan)
{
	const struct lfxbuf_stat *stat = &chan->stat;
	const struct lfxbuf_params *p = &stat->params;
	struct table t = new_table("ll", "");

	table_add_row(&t, "name", "%s", stat->name);
	table_add_row(&t, "id", "%llu", stat->id);
	table_add_row(&t, "kind", "%s%s%s%s%s%s%s%s", lfxbuf_kind_name(p->kind),
		      has_flag(chan, LFXBUF_FIXED) ? ", fixed" : "",
		      has_flag(chan, LFXBUF_OVERWRITE) ? ", overwrite" : "",
		      has_flag(chan, LFXBUF_MAPPED) ? ", mapped" : "",
		      has_flag(chan, LFXBUF_LOSSLESS) ? ", lossless" : "",
		      has_flag(chan, LFXBUF_SOLE_WRITER) ? ", sole-writer" : "",
		      has_flag(chan, LFXBUF_UNTIMED) ? ", untimed" : "",
		      has_flag(chan, LFXBUF_PERSISTENT) ? ", persistent" : "");
	add_type(&t, chan);
	table_add_row(&t, "size", "%llu", p->size);
	table_add_row(&t, "count", "%llu", p->count);
	if (is_kind(chan, LFXBUF_SERVICE)) {
		table_add_row(&t, "servers", "%u of %u", stat->servers, p->writers);
		table_add_row(&t, "clients", "%u of %u", stat->clients, p->clients);
		table_add_row(&t, "in-flight", "%u", p->in_flight);
	} else {
		table_add_row(&t, "writers", "%u", p->writers);
	}
	if (is_kind(chan, LFXBUF_TOPIC)) {
		table_add_row(&t, "subscribers", "%u", p->subscribers);
		table_add_row(&t, "borrows", "%u", p->borrows);
	}
	if (p->tick_ns)
		table_add_row(&t, "wake", "tick, every %gms", p->tick_ns / 1e6);
	else
		table_add_row(&t, "wake", "signal");
	table_add_row(&t, "owner", "%s", user_name(stat->owner).text);
	table_add_row(&t, "group", "%s", group_name(p->group).text);
	table_add_row(&t, "mode", "%04o", p->mode);
	table_add_row(&t, "memory", "%s", format_size(stat->memory).text);
	if (is_kind(chan, LFXBUF_SERVICE))
		add_call_counters(&t, stat);
	else
		add_message_counters(&t, chan);
	table_add_row(&t, "refused", "%llu", stat->refused);
	if (!chan->listed)
		table_add_row(&t, "attached", "-");
	for (size_t i = 0; i < chan->listed; i++) {
		table_add(&t, "attached:");
		add_holders(&t, chan, i, i + 1, i + 1 == chan->listed);
	}
	table_finish(&t, SIZE_MAX);
}

static enum status run_stat(const struct args *args)
{
	struct channel chan;

	find_channel(&chan, args->name);
	if (option_given(args, "--json"))
		print_object(&chan, "}\n");
	else
		print_details(&chan);
	return STATUS_DONE;
}

const struct command ls_command = {
	.name = "ls",
	.run = run_ls,
	.options = {
		{ "--json", NULL, "print JSON" },
		{ "--names", NULL, "print the names alone, one a line" },
		{ "--all", NULL, "include your channels that have no name" },
		{ "--follow", NULL, "print '+ NAME' or '- NAME' as channels come and go" },
	},
	.summary = "list the channels",
	.details = "List the channels by name, with their owners, fill, counters and holders.\n",
	.examples = "  lfxbuf ls\n"
		    "  lfxbuf ls --follow | while read -r sign name; do echo \"$name $sign\"; done\n"
		    "  lfxbuf ls --json | jq -r '.[] | select(.dropped > 0) | .name'\n",
};

const struct command stat_command = {
	.name = "stat",
	.run = run_stat,
	.operands = NAME_ONLY,
	.options = {
		{ "--json", NULL, "print JSON" },
	},
	.summary = "show all about one channel",
	.details =
		"Show a channel's parameters, owner, fill and counters, and all who hold it.\n"
		"Its age is the time since its newest message was published.\n"
		"For a topic's subscribers it shows the seat, and by how many messages each lags.\n"
		"For a service it shows the servers, the clients and the calls.\n",
	.examples = "  lfxbuf stat robot/pose\n"
		    "  lfxbuf stat jobs --json | jq .fill\n",
};
