// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <unistd.h>

#include "channel.h"
#include "diagnose.h"
#include "fail.h"
#include "args/nearest.h"

/* Room for the holders of most channels, so that one call is enough. */
#define FEW_HOLDERS 8
#define PARTY_COLUMNS 3

const char *wake_name(uint32_t wake)
{
	return wake == LFXBUF_WAKE_TICK ? "tick" : "signal";
}

const char *type_name(const struct channel *chan)
{
	return chan->type && *chan->type->name ? chan->type->name : NULL;
}

bool any_type_has_name(const struct channel_list *list)
{
	for (size_t i = 0; i < list->count; i++) {
		if (type_name(&list->at[i]))
			return true;
	}
	return false;
}

bool any_is_of_kind(const struct channel_list *list, enum lfxbuf_kind kind)
{
	for (size_t i = 0; i < list->count; i++) {
		if (is_kind(&list->at[i], kind))
			return true;
	}
	return false;
}

void table_add_name(struct table *table, const struct channel *chan)
{
	if (*chan->stat.name)
		table_add(table, "%s", chan->stat.name);
	else
		table_add(table, "(unnamed %llu)", (unsigned long long)chan->stat.id);
}

void table_add_parties(struct table *table, const struct channel *chan)
{
	const uint64_t counts[PARTY_COLUMNS] = { chan->stat.servers, chan->stat.clients,
						 chan->stat.unread };

	for (size_t i = 0; i < ARRAY_SIZE(counts); i++) {
		if (is_kind(chan, LFXBUF_SERVICE))
			table_add(table, "%llu", (unsigned long long)counts[i]);
		else
			table_add(table, "-");
	}
}

void table_hide_unused_parties(struct table *table, const struct channel_list *list, size_t first)
{
	if (any_is_of_kind(list, LFXBUF_SERVICE))
		return;
	for (size_t i = 0; i < PARTY_COLUMNS; i++)
		table_hide(table, first + i);
}

const char *role_name(const struct channel *chan, const struct lfxbuf_holder *holder)
{
	if (!is_kind(chan, LFXBUF_SERVICE) || !(holder->flags & LFXBUF_CALLS))
		return NULL;
	return holder->rights & LFXBUF_WRITE ? "server" : "client";
}

/* No name has a newline, so in a pipe it can be exact. */
void print_name(const char *prefix, const struct channel *chan)
{
	char *shown = escaped(chan->stat.name);

	printf("%s%s\n", prefix, isatty(STDOUT_FILENO) ? shown : chan->stat.name);
	free(shown);
}

static struct word name_or_number(const char *name, uint32_t id)
{
	bool fits = name && strlen(name) < sizeof(struct word);

	return fits ? word_of("%s", name) : word_of("%u", id);
}

struct word user_name(uint32_t uid)
{
	const struct passwd *user = getpwuid(uid);

	return name_or_number(user ? user->pw_name : NULL, uid);
}

struct word group_name(uint32_t gid)
{
	const struct group *group = getgrgid(gid);

	return name_or_number(group ? group->gr_name : NULL, gid);
}

/* Fail if it is the device, and not a channel, that stands in the way. */
static void check_device(int open_mode)
{
	const char *problem = diagnose_device(open_mode);

	if (problem)
		fail("%s", problem);
}

struct lfxbuf *device(void)
{
	static struct lfxbuf *h;
	int err = h ? 0 : lfxbuf_open(&h, NULL, LFXBUF_READ | LFXBUF_NO_MAP, NULL);

	if (err) {
		check_device(O_RDONLY);
		fail("cannot use " LFXBUF_DEVICE ": %s; try again", strerror(-err));
	}
	return h;
}

char *describe_missing(const char *name)
{
	struct channel_list list = list_channels(false);
	struct nearest nearest = nearest_to(name);
	char *text;

	for (size_t i = 0; i < list.count; i++)
		consider(&nearest, list.at[i].stat.name);
	if (nearest.best)
		text = text_of("there is no channel '%s'; did you mean '%s'?", name, nearest.best);
	else
		text = text_of(
			"there is no channel '%s'; 'lfxbuf ls' lists them, and 'lfxbuf create' makes one",
			name);
	free_channels(&list);
	return text;
}

static _Noreturn void fail_explained(int err, const char *name, unsigned int flags,
				     const struct lfxbuf_params *params, const char *type)
{
	char why[LFXBUF_EXPLAIN_MAX];

	lfxbuf_explain(why, sizeof(why), err, name, flags | LFXBUF_EXPLAIN_OPTIONS, params, type);
	fail_escaped(why);
}

void fail_to_open(int err, const char *name, unsigned int flags, const struct lfxbuf_params *params,
		  const char *type)
{
	check_device(flags & (LFXBUF_TAKE | LFXBUF_WRITE | LFXBUF_CREATE) ? O_RDWR : O_RDONLY);
	if (err == -ENOENT)
		fail("%s", describe_missing(name));
	fail_explained(err, name, flags, params, type);
}

/* For the errors of other calls that mean the same in every subcommand. */
void fail_on(const char *name, int err)
{
	switch (-err) {
	case EUCLEAN:
		fail("'%s' is corrupt: a process has written over its mapping; remove it and create it again",
		     name);
	case ETIME:
		fail("'%s' is changing too fast for this call to get through; try again", name);
	case EIDRM:
		fail("'%s' was removed, and nobody is left at its other end; if it was created anew, run this again",
		     name);
	case ENOENT:
	case ENOMEM:
	case EPROTONOSUPPORT:
	case EUSERS:
	case EXFULL:
		fail_explained(err, name, 0, NULL, NULL);
	default:
		check_device(O_RDONLY);
		fail("'%s': %s; 'lfxbuf doctor' checks the installation", name,
		     lfxbuf_strerror(err));
	}
}

/* The module refuses a bad name before it looks for the channel. */
bool is_valid_name(const char *name)
{
	struct lfxbuf_stat which = { .flags = LFXBUF_STAT_NAME };

	if (strlen(name) > LFXBUF_NAME_MAX)
		return false;
	memcpy(which.name, name, strlen(name));
	return lfxbuf_stat(device(), &which) != -EINVAL;
}

void check_name(const char *name)
{
	if (!is_valid_name(name))
		fail_explained(-EINVAL, name, 0, NULL, NULL);
}

void require_type(const struct channel *chan, const char *way_out)
{
	if (chan->type)
		return;
	if (!chan->type_problem)
		fail("'%s' has no type; %screate it with --type", chan->stat.name, way_out);
	fail_escaped(text_of("the type that '%s' was created with is not valid: %s",
			     escaped(chan->stat.name), chan->type_problem));
}

char *describe_service(const char *name)
{
	return text_of("'%s' is a service, which has calls and no messages; use 'lfxbuf call'",
		       name);
}

void require_messages(const struct channel *chan)
{
	if (is_kind(chan, LFXBUF_SERVICE))
		fail("%s", describe_service(chan->stat.name));
}

/* What the channel's creator stated, for free(); or NULL if the channel has gone. */
static char *stated_type(const char *name)
{
	char *text = resize(NULL, LFXBUF_TYPE_MAX + 1, 1);
	ssize_t len = lfxbuf_type_text(device(), name, text, LFXBUF_TYPE_MAX + 1);
	char *copy = len > 0 ? text_of("%s", text) : NULL;

	free(text);
	return copy;
}

static void read_type(struct channel *chan)
{
	const char *name = chan->stat.name;
	char why[LFXBUF_EXPLAIN_MAX];
	int err = *name ? lfxbuf_type_of(&chan->type, device(), name, why, sizeof(why)) : 0;

	if (chan->type)
		chan->type_text = text_of("%s", chan->type->text);
	/* A driver or a program that bypasses the library can give a channel any text. */
	if (err == -EBADMSG) {
		chan->type_text = stated_type(name);
		chan->type_problem = text_of("%s", why);
	}
	/* The channel may have been removed since it was found. */
	if (err && err != -EBADMSG && err != -ENOENT)
		fail_on(name, err);
}

static int query(struct channel *chan, const struct lfxbuf_stat *which)
{
	uint32_t room = FEW_HOLDERS;

	*chan = (struct channel){};
	for (;;) {
		int err;

		chan->holders = resize(chan->holders, room, sizeof(*chan->holders));
		memset(chan->holders, 0, room * sizeof(*chan->holders));
		chan->stat = *which;
		chan->stat.holders = (uintptr_t)chan->holders;
		chan->stat.max_holders = room;
		err = lfxbuf_stat(device(), &chan->stat);
		if (err) {
			free_channel(chan);
			return err;
		}
		if (chan->stat.handles <= room)
			break;
		room = chan->stat.handles + FEW_HOLDERS;
	}
	/* The module lists only so many. */
	while (chan->listed < chan->stat.handles && chan->holders[chan->listed].flags)
		chan->listed++;
	read_type(chan);
	return 0;
}

bool try_find_channel(struct channel *chan, const char *name)
{
	struct lfxbuf_stat which = { .flags = LFXBUF_STAT_NAME };
	int err;

	check_name(name);
	memcpy(which.name, name, strlen(name));
	err = query(chan, &which);
	if (err && err != -ENOENT)
		fail_on(name, err);
	return !err;
}

void find_channel(struct channel *chan, const char *name)
{
	if (!try_find_channel(chan, name))
		fail("%s", describe_missing(name));
}

void allow_more_descriptors(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit))
		return;
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
}

static void check_format_options(const struct args *args)
{
	if (option_given(args, "--raw") && option_given(args, "--json"))
		fail("--raw does not go with --json; leave one out");
}

bool takes_plain_values(const struct channel *chan, const struct args *args)
{
	check_format_options(args);
	if (!chan->type_text || option_given(args, "--raw") || option_given(args, "--json"))
		return false;
	require_type(chan, "");
	if (!chan->type->field_count)
		fail("the type of '%s' has no fields; add --json, and give {} for a message",
		     chan->stat.name);
	if (chan->type->field_count > 1)
		fail("plain text is no value of '%s', whose type has %u fields; add --json to give them by name, or --raw to give bytes",
		     chan->stat.name, chan->type->field_count);
	return true;
}

void find_for_format(struct channel *chan, const struct args *args)
{
	check_format_options(args);
	find_channel(chan, args->name);
	if (option_given(args, "--json"))
		require_type(chan, "leave out --json, or ");
}

static int by_name(const void *left, const void *right)
{
	const struct channel *a = left, *b = right;
	int order = strcmp(a->stat.name, b->stat.name);

	return order ? order : (a->stat.id > b->stat.id) - (a->stat.id < b->stat.id);
}

struct channel_list list_channels(bool unnamed_too)
{
	struct lfxbuf_stat which = { .flags = LFXBUF_STAT_NEXT };
	struct channel_list list = {};
	struct channel chan;
	int err;

	while (!(err = query(&chan, &which))) {
		which.id = chan.stat.id;
		if (!*chan.stat.name && !unnamed_too) {
			free_channel(&chan);
			continue;
		}
		list.at = resize(list.at, list.count + 1, sizeof(chan));
		list.at[list.count++] = chan;
	}
	if (err != -ENOENT)
		fail_on(LFXBUF_DEVICE, err);
	if (list.count)
		qsort(list.at, list.count, sizeof(chan), by_name);
	return list;
}

const struct channel *channel_by_id(const struct channel_list *list, uint64_t id)
{
	for (size_t i = 0; i < list->count; i++) {
		if (list->at[i].stat.id == id)
			return &list->at[i];
	}
	return NULL;
}

void free_channel(struct channel *chan)
{
	free(chan->holders);
	free(chan->type_text);
	free(chan->type_problem);
	lfxbuf_type_free(chan->type);
}

void free_channels(struct channel_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		free_channel(&list->at[i]);
	free(list->at);
}

struct lfxbuf *open_channel_if_permitted(const struct channel *chan, unsigned int flags)
{
	struct lfxbuf_stat opened = {};
	struct lfxbuf *h;
	int err = lfxbuf_open(&h, chan->stat.name, flags, NULL);

	if (err == -EACCES)
		return NULL;
	if (err)
		fail_to_open(err, chan->stat.name, flags, NULL, NULL);
	err = lfxbuf_stat(h, &opened);
	if (err)
		fail_on(chan->stat.name, err);
	if (opened.id != chan->stat.id)
		fail("'%s' has just been replaced by another channel; try again", chan->stat.name);
	return h;
}

struct lfxbuf *open_channel(const struct channel *chan, unsigned int flags)
{
	struct lfxbuf *h = open_channel_if_permitted(chan, flags);

	if (!h)
		fail_to_open(-EACCES, chan->stat.name, flags, NULL, NULL);
	return h;
}

uint32_t count_writers(struct lfxbuf *h)
{
	struct lfxbuf_info info = {};

	lfxbuf_info(h, &info);
	return info.writers;
}

int64_t peer_base_of(struct lfxbuf *h)
{
	struct lfxbuf_info info = {};

	lfxbuf_info(h, &info);
	return (int64_t)info.peer_base;
}

bool consumer_has_gone(struct lfxbuf *h, int64_t peer_base)
{
	int64_t peer = lfxbuf_peer(h);

	return peer >= 0 && !(peer & 1) && peer != peer_base;
}

void pad_record(const struct channel *chan, struct buffer *messages, size_t start)
{
	size_t lacking = start + message_size(chan) - messages->len;

	if (!has_flag(chan, LFXBUF_FIXED) || !chan->type->has_spans)
		return;
	memset(buffer_reserve(messages, lacking), 0, lacking);
	messages->len += lacking;
}

static bool has_any_length(const struct lfxbuf_type *type)
{
	return !type || type->unbounded || type->has_spans;
}

char *describe_misfit(const struct channel *chan, size_t len)
{
	const struct lfxbuf_type *type = chan->type;
	const char *name = chan->stat.name;
	size_t size = message_size(chan);

	if (!has_any_length(type) && len != type->size)
		return text_of("is not a value of the type of '%s', which has %u bytes", name,
			       type->size);
	if (len > size)
		return text_of("is too long for '%s', whose limit is %zu bytes", name, size);
	if (type && type->has_spans && len < type->size)
		return text_of("is not a value of the type of '%s', which has %u bytes at least",
			       name, type->size);
	if (type && lfxbuf_type_rest(type, len) < 0)
		return text_of(
			"is not a value of the type of '%s', which has %u bytes and then any number of elements of %u",
			name, type->size, type->fields[type->field_count - 1].element_size);
	if (len < size && has_flag(chan, LFXBUF_FIXED))
		return text_of("has %zu bytes, but the records of '%s' have exactly %zu", len, name,
			       size);
	return NULL;
}

char *describe_non_value(const struct channel *chan, size_t len, const char *problem)
{
	if (lfxbuf_type_rest(chan->type, len) < 0)
		return describe_misfit(chan, len);
	return text_of("is not a value of the type of '%s': %s", chan->stat.name, problem);
}

bool needs_values(const struct channel *chan, bool json)
{
	return json || (chan->type && chan->type->has_spans && isatty(STDOUT_FILENO));
}

char *misfit_way_out(const struct channel *chan, size_t len)
{
	bool any_length = has_any_length(chan->type);

	if (any_length && len > LFXBUF_SIZE_MAX)
		return text_of("split it, since no channel takes more than %s",
			       format_size(LFXBUF_SIZE_MAX).text);
	if (any_length && len > message_size(chan))
		return text_of("create the channel with a --size of at least %zu", len);
	if (any_length && has_flag(chan, LFXBUF_FIXED))
		return text_of("create the ring without --fixed");
	return text_of("give its fields with --json");
}
