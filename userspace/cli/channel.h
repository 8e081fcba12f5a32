/* SPDX-License-Identifier: MIT */
/* Finding and opening channels. These calls fail, with the cause, rather than return an error. */
#ifndef LFXBUF_CLI_CHANNEL_H
#define LFXBUF_CLI_CHANNEL_H

#include <lfxbuf.h>
#include <lfxbuf/type.h>

#include "../base/memory.h"
#include "args/options.h"
#include "term/table.h"
#include "term/text.h"

/* A channel as it was at one moment. */
struct channel {
	struct lfxbuf_stat stat;
	struct lfxbuf_holder *holders;
	size_t listed;		  /* the length of @holders */
	char *type_text;	  /* its fields; NULL if it has no type, or no name to ask by */
	struct lfxbuf_type *type; /* with its name and defaults; NULL also if it is not valid */
	char *type_problem;	  /* why it is not, or NULL */
};

struct channel_list {
	struct channel *at; /* sorted by name */
	size_t count;
};

/* A handle on the default buffer, which serves to ask about other channels. */
struct lfxbuf *device(void);

void check_name(const char *name);
void find_channel(struct channel *chan, const char *name);
struct lfxbuf *open_channel(const struct channel *chan, unsigned int flags);
struct channel_list list_channels(bool unnamed_too);
void free_channel(struct channel *chan);
void free_channels(struct channel_list *list);

/* These return false or NULL where those above fail: for a bad name, no channel or no permission. */
bool is_valid_name(const char *name);
bool try_find_channel(struct channel *chan, const char *name);
struct lfxbuf *open_channel_if_permitted(const struct channel *chan, unsigned int flags);

/* NULL if @list lacks it. */
const struct channel *channel_by_id(const struct channel_list *list, uint64_t id);

/* For the subcommands that open many channels, since each takes a descriptor. */
void allow_more_descriptors(void);

/* Find the channel of @args, and fail unless --raw or --json suits it. */
void find_for_format(struct channel *chan, const struct args *args);

/* For the subcommands that publish: is their input the plain text of a typed value? */
bool takes_plain_values(const struct channel *chan, const struct args *args);

/* Unlike lfxbuf_writers(), it works on a handle without rights. */
uint32_t count_writers(struct lfxbuf *h);

/* A mapped producer may otherwise push once more before it notices. */
int64_t peer_base_of(struct lfxbuf *h);
bool consumer_has_gone(struct lfxbuf *h, int64_t peer_base);

/* Fail unless @chan has a valid type. @way_out starts the advice, and may be empty. */
void require_type(const struct channel *chan, const char *way_out);

/* Fail if @chan is a service. describe_service() has the words, for free(). */
void require_messages(const struct channel *chan);
char *describe_service(const char *name);

/* A fixed ring takes no short record. Fill up the message at @start with zeros, if it has spans. */
void pad_record(const struct channel *chan, struct buffer *messages, size_t start);

/* NULL if a message of @len bytes suits @chan; else the likes of "is too long...", for free(). */
char *describe_misfit(const struct channel *chan, size_t len);
/* What to do about such a message, for free(). */
char *misfit_way_out(const struct channel *chan, size_t len);
/* Like describe_misfit(), for a message whose fields could not be printed because of @problem. */
char *describe_non_value(const struct channel *chan, size_t len, const char *problem);
/* Is such a message an error? Otherwise a terminal is shown its bytes. */
bool needs_values(const struct channel *chan, bool json);
#define BYTES_WAY_OUT "to get such bytes, leave out --json and redirect the output"

/* That there is no such channel, and which one may be meant; for free(). */
char *describe_missing(const char *name);

_Noreturn void fail_to_open(int err, const char *name, unsigned int flags,
			    const struct lfxbuf_params *params, const char *type);
_Noreturn void fail_on(const char *name, int err);

/* Such as "sensor_msgs/msg/Image", or NULL if none was stated. */
const char *type_name(const struct channel *chan);
bool any_type_has_name(const struct channel_list *list);

bool any_is_of_kind(const struct channel_list *list, enum lfxbuf_kind kind);

const char *wake_name(uint32_t wake);
void table_add_name(struct table *table, const struct channel *chan);
void print_name(const char *prefix, const struct channel *chan);
struct word user_name(uint32_t uid);
struct word group_name(uint32_t gid);

/* The columns for services, from number @first on. They are left out if @list has none. */
#define PARTY_HEADINGS "SERVERS CLIENTS WAITING"
void table_add_parties(struct table *table, const struct channel *chan);
void table_hide_unused_parties(struct table *table, const struct channel_list *list, size_t first);

/* "server" or "client"; NULL if @holder is neither. */
const char *role_name(const struct channel *chan, const struct lfxbuf_holder *holder);

/* Has it no right, and does it not keep the channel's name either? */
static inline bool only_looks_on(const struct lfxbuf_holder *holder)
{
	return !holder->rights && holder->flags & LFXBUF_WEAK;
}

static inline bool is_kind(const struct channel *chan, enum lfxbuf_kind kind)
{
	return chan->stat.params.kind == kind;
}

static inline bool has_flag(const struct channel *chan, unsigned int flag)
{
	return chan->stat.params.flags & flag;
}

/* Does it keep its last messages, by sequence number, for every reader? */
static inline bool keeps_numbered(const struct channel *chan)
{
	return is_kind(chan, LFXBUF_HISTORY) || is_kind(chan, LFXBUF_TOPIC);
}

/* Is @written in bytes? */
static inline bool counts_bytes(const struct channel *chan)
{
	return is_kind(chan, LFXBUF_RING) && !has_flag(chan, LFXBUF_FIXED);
}

static inline size_t message_size(const struct channel *chan)
{
	return (size_t)chan->stat.params.size;
}

#endif /* LFXBUF_CLI_CHANNEL_H */
