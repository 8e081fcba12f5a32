/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The ioctls of /dev/lfxbuf.
 *
 * Every structure has one layout for 32-bit and 64-bit callers. Unknown flags
 * and reserved fields that are not zero are refused with EINVAL, so that they
 * can be given a meaning later.
 */
#ifndef LFXBUF_ABI_H
#define LFXBUF_ABI_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define LFXBUF_DEVICE "/dev/lfxbuf"

/* How mapped memory is used. Only a program that states the module's number may map a channel. */
#define LFXBUF_PROTOCOL 2

#define LFXBUF_NAME_MAX 127
#define LFXBUF_SIZE_MAX (64U << 20) /* bytes in a message */
#define LFXBUF_DATA_MAX (1U << 30)  /* bytes in a channel's data region */
#define LFXBUF_COUNT_MAX (1U << 24) /* messages in any kind but a ring */
#define LFXBUF_WRITERS_MAX 1024
#define LFXBUF_SUBSCRIBERS_MAX 64
#define LFXBUF_BORROWS_MAX 256 /* subscribers times borrows */
#define LFXBUF_CALLS_MAX 1024  /* in a service */
#define LFXBUF_CLIENTS_MAX 1024
#define LFXBUF_TYPE_MAX 65536  /* bytes in each text of a type */
#define LFXBUF_TICK_MIN 100000 /* nanoseconds */
#define LFXBUF_TICK_MAX 1000000000

/* A deadline is an absolute CLOCK_MONOTONIC time in nanoseconds, or one of these. */
#define LFXBUF_NOWAIT 0ULL
#define LFXBUF_FOREVER (~0ULL)

/* In place of the last version or sequence number seen: none yet. */
#define LFXBUF_SEQ_NONE (~0ULL)

enum lfxbuf_kind {
	LFXBUF_XBUF = 1,
	LFXBUF_RING = 2,
	LFXBUF_QUEUE = 3,
	LFXBUF_STACK = 4,
	LFXBUF_HISTORY = 5,
	LFXBUF_TOPIC = 6,
	LFXBUF_SERVICE = 7,
};

enum lfxbuf_wake {
	LFXBUF_WAKE_SIGNAL = 1, /* the publisher wakes sleepers */
	LFXBUF_WAKE_TICK = 2,	/* a timer on the sleepers' side does */
};

/* The rights of a handle. On a ring they name one of the two ends, or LFXBUF_READ neither. */
#define LFXBUF_READ 0x1U
#define LFXBUF_TAKE 0x2U
#define LFXBUF_WRITE 0x4U
#define LFXBUF_ALL_RIGHTS 0x7U
#define LFXBUF_CONSUMER LFXBUF_TAKE
#define LFXBUF_PRODUCER LFXBUF_WRITE

/* Flags that go with the rights when a handle is bound or minted. */
#define LFXBUF_CREATE 0x100U  /* bind: create the channel unless it exists */
#define LFXBUF_EXCL 0x200U    /* bind: with LFXBUF_CREATE, fail if it exists */
#define LFXBUF_WIDEN 0x400U   /* add what a writable mapping needs, if that is allowed */
#define LFXBUF_INHERIT 0x800U /* mint: leave the descriptor open across exec */
#define LFXBUF_BORROW 0x1000U /* topic: take a seat, to hold messages where they lie */
#define LFXBUF_NEWEST \
	0x2000U /* history, topic: start at the newest message; if lossless, after it */
#define LFXBUF_NO_HANGUP 0x4000U /* ring, topic: wait for a peer rather than fail with EPIPE */
#define LFXBUF_DRY_RUN 0x8000U	 /* bind: make every check, and if all pass fail with ECANCELED */

/* bind: do not keep the name of a channel that is not persistent. Nor do the handles that it mints. */
#define LFXBUF_WEAK 0x80000U

/* xbuf, history, topic: get only what is published from now on */
#define LFXBUF_ONLY_NEW 0x100000U

/* service: take part in calls, as one of the two below. A server counts as a writer. */
#define LFXBUF_CALLS 0x200000U
#define LFXBUF_CLIENT (LFXBUF_CALLS | LFXBUF_READ | LFXBUF_TAKE)
#define LFXBUF_SERVER (LFXBUF_CALLS | LFXBUF_READ | LFXBUF_WRITE)

/* mint: reach other channels by name if this descriptor does. The next two flags imply it. */
#define LFXBUF_KEEP_REACH 0x40000U

/* Each of these is a mint's only flag. They serve a forked child, which lacks the mappings. */
#define LFXBUF_HEIR 0x10000U  /* a stand-in that keeps the channel, but no end, seat or lane */
#define LFXBUF_ADOPT 0x20000U /* of an heir: a handle like the one that it stands in for */

/* Flags of a channel. */
#define LFXBUF_FIXED 0x1U	 /* ring: every record has exactly @size bytes */
#define LFXBUF_OVERWRITE 0x2U	 /* queue: a write to a full one evicts the oldest */
#define LFXBUF_PERSISTENT 0x4U	 /* named: it stays until it is removed */
#define LFXBUF_GROUP 0x8U	 /* @group is stated */
#define LFXBUF_MAPPED 0x10U	 /* queue: writers and takers work through a mapping */
#define LFXBUF_LOSSLESS 0x20U	 /* topic: a subscriber with LFXBUF_TAKE misses nothing */
#define LFXBUF_UNTIMED 0x40U	 /* xbuf, history, topic: messages carry no time of publication */
#define LFXBUF_SOLE_WRITER 0x80U /* xbuf: it has one writer at a time, and nobody takes */

/**
 * struct lfxbuf_params - what a channel is
 * @size: the largest message in bytes; 4096 by default
 * @count: how many messages it holds; 256 by default, and 1 for an xbuf. For a service, how
 *	many calls; 64 by default.
 * @kind: an enum lfxbuf_kind; an xbuf by default
 * @flags: LFXBUF_FIXED, LFXBUF_OVERWRITE, LFXBUF_PERSISTENT, LFXBUF_GROUP,
 *	LFXBUF_MAPPED, LFXBUF_LOSSLESS, LFXBUF_UNTIMED, LFXBUF_SOLE_WRITER
 * @writers: how many may write at once; by default 16, or 4 where @size is
 *	above 64 KiB, and 1 for a ring. For a service, how many may serve it; 16 by default.
 * @wake: an enum lfxbuf_wake; signal by default
 * @tick_ns: the period of tick mode; 1 ms by default
 * @mode: permission bits as for a file; 0600 by default
 * @group: the owning group, with LFXBUF_GROUP; the creator's by default
 * @protocol: ignored by a bind. In struct lfxbuf_info, the one that the handle needs: the
 *	module's if it was made to be mapped, and else the one that its bind stated.
 * @subscribers: topic: how many readers may borrow, or be lossless, at once
 * @borrows: topic: how many messages each of them may hold at once
 * @flags_off: flags that the channel must not have, out of those of @flags but
 *	LFXBUF_GROUP. It is 0 in the parameters that the module reports.
 * @clients: service: how many may have it open to call; 64 by default
 * @in_flight: service: how many calls each of them may have at once; a quarter of @count by default
 * @reserved: zero
 *
 * A field left at 0 takes its default when the channel is created, and matches
 * anything when it is attached. A topic and a service have smaller defaults the
 * larger their messages are.
 */
struct lfxbuf_params {
	__aligned_u64 size;
	__aligned_u64 count;
	__u32 kind;
	__u32 flags;
	__u32 writers;
	__u32 wake;
	__u32 tick_ns;
	__u32 mode;
	__u32 group;
	__u32 protocol;
	__u32 subscribers;
	__u32 borrows;
	__u32 flags_off;
	__u32 clients;
	__u32 in_flight;
	__u32 reserved[3];
};

/**
 * struct lfxbuf_bind - the argument of LFXBUF_IOC_BIND
 * @name: the channel's name, or an empty string to create an unnamed one
 * @params: what to create, or what the existing channel must be
 * @flags: the rights, LFXBUF_CREATE, LFXBUF_EXCL, LFXBUF_WIDEN, LFXBUF_BORROW,
 *	LFXBUF_NEWEST, LFXBUF_ONLY_NEW, LFXBUF_NO_HANGUP, LFXBUF_CALLS, LFXBUF_WEAK and LFXBUF_DRY_RUN
 * @protocol: LFXBUF_PROTOCOL. The handle keeps it for mmap(), and passes it to those that it mints.
 * @type: the address of the type that the channel gets, or must have: the text of its fields,
 *	which must be equal. Its name and its whole definition may follow, each after a zero
 *	byte. Names must be equal unless one is empty.
 * @type_len: its length, without a final zero; 0 attaches to any type
 * @refusal: the address of a struct lfxbuf_refusal that a failure fills in, or 0
 */
struct lfxbuf_bind {
	char name[LFXBUF_NAME_MAX + 1];
	struct lfxbuf_params params;
	__u32 flags;
	__u32 protocol;
	__aligned_u64 type;
	__aligned_u64 type_len;
	__aligned_u64 refusal;
};

/**
 * struct lfxbuf_bind_wait - the argument of LFXBUF_IOC_BIND_WAIT
 * @bind: as for LFXBUF_IOC_BIND
 * @deadline: how long to wait for a channel of that name
 * @reserved: zero
 */
struct lfxbuf_bind_wait {
	struct lfxbuf_bind bind;
	__aligned_u64 deadline;
	__aligned_u64 reserved[3];
};

/* Why a bind was refused. The comments speak of the members of struct lfxbuf_refusal. */
enum lfxbuf_reason {
	LFXBUF_REASON_NONE = 0,	     /* no check failed; a dry run would map @asked bytes at most */
	LFXBUF_REASON_NAME = 1,	     /* the name is not valid, or no channel has it, or one has */
	LFXBUF_REASON_INVALID = 2,   /* @asked has no meaning in this field */
	LFXBUF_REASON_ABOVE = 3,     /* @asked is above @limit */
	LFXBUF_REASON_BELOW = 4,     /* @asked is below @limit */
	LFXBUF_REASON_CONFLICT = 5,  /* @asked does not go with the rest of the request */
	LFXBUF_REASON_KIND = 6,	     /* @limit has LFXBUF_FEATURE_KIND() of each kind it suits */
	LFXBUF_REASON_DIFFERS = 7,   /* the channel has @limit instead, or another type */
	LFXBUF_REASON_OPEN_MODE = 8, /* the open mode allows only the rights @limit */
	LFXBUF_REASON_DENIED = 9,    /* the mode allows only the rights @limit; or not a member */
	LFXBUF_REASON_TAKEN = 10,    /* others hold all @limit places for such a handle */
	LFXBUF_REASON_QUOTA = 11, /* @asked more bytes or channels would pass the quota, @limit */
	LFXBUF_REASON_TOTAL = 12, /* @asked more bytes would pass the quota of all users, @limit */
	LFXBUF_REASON_OWNER = 13, /* another user's channel is more open than the mode @asked */
};

#define LFXBUF_FIELD(member) __builtin_offsetof(struct lfxbuf_bind, member)

/**
 * struct lfxbuf_refusal - why LFXBUF_IOC_BIND failed
 * @reason: an enum lfxbuf_reason
 * @field: LFXBUF_FIELD() of the member at fault, such as LFXBUF_FIELD(params.size)
 * @asked: its value, or the flags at fault, or the amount that follows from it
 * @limit: as @reason says, else 0
 * @kind: the kind that the channel has or would have got; 0 if the checks did not get there
 * @reserved: zero
 */
struct lfxbuf_refusal {
	__u32 reason;
	__u32 field;
	__aligned_u64 asked;
	__aligned_u64 limit;
	__u32 kind;
	__u32 reserved[3];
};

/* Get the whole definition instead of the fields, if the channel's creator gave one. */
#define LFXBUF_TYPE_DEFINITION 0x1

/**
 * struct lfxbuf_type_query - the argument of LFXBUF_IOC_TYPE
 * @name: the channel's name, or an empty string for the handle's own channel
 * @text: the address of room for the text, which gets no final zero
 * @size: the bytes of room
 * @flags: 0 for the text of its fields, or LFXBUF_TYPE_DEFINITION
 * @reserved: zero
 *
 * The ioctl returns the length of the text, which is 0 for a channel without a
 * type, or fails with ENOBUFS.
 */
struct lfxbuf_type_query {
	char name[LFXBUF_NAME_MAX + 1];
	__aligned_u64 text;
	__u32 size;
	__u32 flags;
	__aligned_u64 reserved[2];
};

/**
 * struct lfxbuf_remove - the argument of LFXBUF_IOC_REMOVE
 * @name: the name to free
 * @flags: zero
 * @reserved: zero
 */
struct lfxbuf_remove {
	char name[LFXBUF_NAME_MAX + 1];
	__u32 flags;
	__u32 reserved[3];
};

/* What of the handle's channel a monitor tells of, instead of all channels' names. */
#define LFXBUF_MONITOR_WRITERS 0x1U
#define LFXBUF_MONITOR_HOLDERS 0x2U /* all handles that have a right, and the name's removal */

/**
 * struct lfxbuf_ctl - the argument of the small ioctls
 * @value: for LFXBUF_IOC_SEEN the version or sequence number; for
 *	LFXBUF_IOC_INTERRUPT 1 to interrupt and 0 to resume; with LFXBUF_HEIR the seen of
 *	struct lfxbuf_info at the fork, or LFXBUF_SEQ_NONE for now; for LFXBUF_IOC_WAKE on a
 *	service, 1 plus the enum lfxbuf_side_id of the only side to wake; else zero
 * @flags: for LFXBUF_IOC_MINT the rights, LFXBUF_INHERIT, LFXBUF_WIDEN,
 *	LFXBUF_KEEP_REACH, LFXBUF_BORROW, LFXBUF_NEWEST, LFXBUF_ONLY_NEW, LFXBUF_NO_HANGUP and
 *	LFXBUF_CALLS, or LFXBUF_HEIR or LFXBUF_ADOPT; for LFXBUF_IOC_MONITOR,
 *	LFXBUF_MONITOR_WRITERS or LFXBUF_MONITOR_HOLDERS; else zero
 * @reserved: zero
 */
struct lfxbuf_ctl {
	__aligned_u64 value;
	__u32 flags;
	__u32 reserved[5];
};

/**
 * struct lfxbuf_msg - one message on its way in or out
 * @data: the address of its bytes
 * @size: how many to write, or how many fit at @data
 * @len: out: its length, also where that is more than fits (ENOBUFS)
 * @seq: out: its version (xbuf) or sequence number (queue, history, topic), else 0
 */
struct lfxbuf_msg {
	__aligned_u64 data;
	__u32 size;
	__u32 len;
	__aligned_u64 seq;
};

/* Which value a read asks for, if not the newest. A topic is read like a history. */
#define LFXBUF_IO_NEXT 0x1U  /* xbuf: any version but @seq; history: the first after @seq */
#define LFXBUF_IO_EXACT 0x2U /* history: number @seq */

/* A read or a take also asks for the message's time. */
#define LFXBUF_IO_TIME 0x4U

/* What an exchange returns when there was a message to replace; otherwise 0. */
#define LFXBUF_REPLACED 1      /* it is in @old */
#define LFXBUF_REPLACED_LOST 2 /* queue: it was evicted, but could not be copied to @old */

/**
 * struct lfxbuf_io - the argument of the ioctls that move one message
 * @msg: the message
 * @old: for LFXBUF_IOC_EXCHANGE room for the message replaced, else zero
 * @seq: the version that LFXBUF_IOC_WRITE_IF expects, or the number that goes
 *	with @flags, else zero
 * @deadline: how long to wait for room or for a message
 * @flags: for LFXBUF_IOC_READ, LFXBUF_IO_NEXT or LFXBUF_IO_EXACT; for that and
 *	LFXBUF_IOC_TAKE, LFXBUF_IO_TIME; else zero
 * @reserved: zero
 * @time_ns: with LFXBUF_IO_TIME, out: when the message was published, on CLOCK_MONOTONIC, or
 *	0 if the channel has no times. Without that flag, zero.
 */
struct lfxbuf_io {
	struct lfxbuf_msg msg;
	struct lfxbuf_msg old;
	__aligned_u64 seq;
	__aligned_u64 deadline;
	__u32 flags;
	__u32 reserved[1];
	__aligned_u64 time_ns;
};

/**
 * struct lfxbuf_batch - the argument of the ioctls that move many messages
 * @msgs: the address of an array of struct lfxbuf_msg
 * @count: its length
 * @flags: zero
 * @seq: for LFXBUF_IOC_READ_BATCH the last number seen, else zero
 * @deadline: how long to wait for the first message; the others never wait
 * @reserved: zero
 */
struct lfxbuf_batch {
	__aligned_u64 msgs;
	__u32 count;
	__u32 flags;
	__aligned_u64 seq;
	__aligned_u64 deadline;
	__aligned_u64 reserved[2];
};

/* Events. A hang-up and corruption are reported whether or not they were asked for. */
#define LFXBUF_READABLE 0x1U
#define LFXBUF_WRITABLE 0x2U
#define LFXBUF_HANGUP 0x4U
#define LFXBUF_CORRUPT 0x8U
#define LFXBUF_WRITERS_CHANGED 0x10U

/* The record that must fit is an empty one, not the largest. */
#define LFXBUF_WAIT_EMPTY 0x1U

/**
 * struct lfxbuf_wait - the argument of LFXBUF_IOC_WAIT
 * @seq: xbuf, history and topic: the last version or sequence number seen. With
 *	LFXBUF_WRITERS_CHANGED, the number of writers last seen. For a client of a service, 1 plus
 *	the index of the call to wait for, or 0 for any.
 * @deadline: when to give up
 * @events: LFXBUF_READABLE, LFXBUF_WRITABLE or both; or LFXBUF_WRITERS_CHANGED alone
 * @size: ring: the length of the record that must fit; 0 for the largest
 * @flags: LFXBUF_WAIT_EMPTY or zero
 * @reserved: zero
 */
struct lfxbuf_wait {
	__aligned_u64 seq;
	__aligned_u64 deadline;
	__u32 events;
	__u32 size;
	__u32 flags;
	__u32 reserved[5];
};

/* The parts of a channel that can be mapped; <lfxbuf/shared.h> has their contents. */
enum lfxbuf_region_id {
	LFXBUF_REGION_STATUS = 0,
	LFXBUF_REGION_PRODUCER = 1,
	LFXBUF_REGION_CONSUMER = 2,
	LFXBUF_REGION_DATA = 3,
	LFXBUF_REGION_SEATS = 4,
	LFXBUF_REGION_OWN_SEAT = 5, /* the page of LFXBUF_REGION_SEATS that the handle holds */
};

#define LFXBUF_REGIONS 8

/**
 * struct lfxbuf_region - the arguments for one mmap()
 * @offset: the file offset
 * @length: the length, or 0 where the channel has no such region
 */
struct lfxbuf_region {
	__aligned_u64 offset;
	__aligned_u64 length;
};

/* Which clock a mapped writer reads for the time of a message. */
enum lfxbuf_clock {
	LFXBUF_CLOCK_NONE = 0,	 /* the slots have no time */
	LFXBUF_CLOCK_FINE = 1,	 /* CLOCK_MONOTONIC */
	LFXBUF_CLOCK_COARSE = 2, /* CLOCK_MONOTONIC_COARSE, since the other takes a system call */
};

/**
 * struct lfxbuf_layout - where everything is in a channel's memory
 * @region: indexed by enum lfxbuf_region_id
 * @origin: where the channel's cursors, versions or sequence numbers started
 * @capacity: ring: how many bytes it holds
 * @cells_offset: queue, history, topic: where its cells start in the data region
 * @slots_offset: where the slots start in the data region
 * @slot_stride: the distance between slots
 * @slot_count: the number of slots
 * @lane_slots: the slots in a lane. In an xbuf, lane n starts at slot n * @lane_slots.
 * @align: the bytes of every record or slot start at a multiple of this
 * @lanes_offset: queue, history, topic: where the lanes' journals start in the data region
 * @lane_stride: the distance between those journals
 * @seat_stride: topic: the distance between seats
 * @clock_offset: the nanoseconds by which the caller's time namespace is ahead of the
 *	times in the slots
 * @clock: an enum lfxbuf_clock
 * @request_offset: service: where the request starts in a slot, of which each call has one
 * @response_offset: service: likewise, the response
 * @reserved: zero
 */
struct lfxbuf_layout {
	struct lfxbuf_region region[LFXBUF_REGIONS];
	__aligned_u64 origin;
	__aligned_u64 capacity;
	__aligned_u64 cells_offset;
	__aligned_u64 slots_offset;
	__u32 slot_stride;
	__u32 slot_count;
	__u32 lane_slots;
	__u32 align;
	__aligned_u64 lanes_offset;
	__u32 lane_stride;
	__u32 seat_stride;
	__s64 clock_offset;
	__u32 clock;
	__u32 request_offset;
	__u32 response_offset;
	__u32 reserved[3];
};

/* What the module can do. */
#define LFXBUF_FEATURE_KIND(kind) (1ULL << (kind))

/* The state of a handle. */
#define LFXBUF_HANDLE_BOUND 0x1U
#define LFXBUF_HANDLE_CREATOR 0x2U
#define LFXBUF_HANDLE_MAPPED 0x4U /* at this moment, by any process */
#define LFXBUF_HANDLE_DRIVER 0x8U
#define LFXBUF_HANDLE_SEATED 0x10U /* it holds a seat of a topic */
#define LFXBUF_HANDLE_HEIR 0x20U   /* it was minted with LFXBUF_HEIR */
/* Only in struct lfxbuf_info: the last writer to leave, or for a ring's producer the last consumer, died. */
#define LFXBUF_HANDLE_PEER_DIED 0x40U

/**
 * struct lfxbuf_info - the result of LFXBUF_IOC_INFO
 * @features: LFXBUF_FEATURE_KIND() of each kind that the module has
 * @protocol: the module's LFXBUF_PROTOCOL
 * @flags: LFXBUF_HANDLE_BOUND and the like; and LFXBUF_BORROW, LFXBUF_NEWEST, LFXBUF_ONLY_NEW,
 *	LFXBUF_NO_HANGUP, LFXBUF_CALLS and LFXBUF_WEAK if the handle was made with them
 * @rights: the handle's rights
 * @lane: the lane that the handle holds, or its number as a client or a server, or -1
 * @seen: the version or sequence number that read() and poll() go on from; for an end of
 *	a ring, its cursor
 * @missed: history, topic: how many values read() has skipped on this handle, or for a lossless
 *	subscriber how many after @start were gone when it came. Queue: how many it has
 *	evicted, or is about to.
 * @peer_base: ring: the other end's counter at which there is no hang-up
 * @params: the channel, with every default filled in
 * @layout: its memory
 * @mappings: how many mappings, in all processes, LFXBUF_HANDLE_MAPPED stands for
 * @writers: how many handles can write to the channel
 * @evicted_before: queue: how many messages it had evicted when the handle was made
 * @start: the version or sequence number before the first that the handle could have got
 */
struct lfxbuf_info {
	__aligned_u64 features;
	__u32 protocol;
	__u32 flags;
	__u32 rights;
	__s32 lane;
	__aligned_u64 seen;
	__aligned_u64 missed;
	__aligned_u64 peer_base;
	struct lfxbuf_params params;
	struct lfxbuf_layout layout;
	__aligned_u64 mappings;
	__aligned_u64 writers;
	__aligned_u64 evicted_before;
	__aligned_u64 start;
};

/**
 * struct lfxbuf_holder - a handle on a channel
 * @pid: the process that bound or minted it; 0 for a driver, and for a process
 *	outside the caller's PID namespace
 * @uid: that process's user
 * @rights: the handle's rights
 * @flags: LFXBUF_HANDLE_BOUND and the like
 * @lane: the lane that it holds, or -1
 * @seat: with LFXBUF_HANDLE_SEATED, the seat that it holds
 * @lag: with LFXBUF_HANDLE_SEATED, how many messages came after the last that it got,
 *	or the most that the field holds
 * @reserved: zero
 * @comm: that process's name, or empty where @pid is 0
 */
struct lfxbuf_holder {
	__u32 pid;
	__u32 uid;
	__u32 rights;
	__u32 flags;
	__s32 lane;
	__u32 seat;
	__u32 lag;
	__u32 reserved[1];
	char comm[16];
};

/* Which channel to report, if not the handle's own. */
#define LFXBUF_STAT_NAME 0x1U /* the one called @name */
#define LFXBUF_STAT_NEXT 0x2U /* the first whose id is above @id */

/**
 * struct lfxbuf_stat - the argument and the result of LFXBUF_IOC_STAT
 * @name: in and out: its name; empty if it has none or was removed
 * @id: in and out: a number that no other channel has had since the module was loaded
 * @holders: in: the address of an array of struct lfxbuf_holder to fill
 * @max_holders: in: the length of that array, which may be 0
 * @flags: in: LFXBUF_STAT_NAME, LFXBUF_STAT_NEXT or 0
 * @params: what it is
 * @owner: the user who owns it
 * @handles: how many handles it has
 * @memory: the bytes charged for it
 * @fill: the messages in it, or a service's calls that are in use; counting stops at 65,536 in
 *	a ring of variable records
 * @fill_bytes: ring: the bytes in use, record headers included
 * @written: messages ever written. An xbuf counts takes too, a ring of
 *	variable records counts bytes, and a service requests.
 * @dropped: messages evicted from a queue, a history or a topic; or requests whose client
 *	got no answer
 * @refused: writes that failed because it was full or had no free lane; or calls that found no
 *	room or no server
 * @capacity_bytes: ring: the most that @fill_bytes can be
 * @unread: lossless topic: the messages that its slowest subscriber, or else the next, has yet to get.
 *	Service: the requests that no server has accepted yet.
 * @time_ns: when the newest message that it holds was published, on CLOCK_MONOTONIC and never in
 *	the future; 0 if it holds none, or has no times
 * @servers: service: how many of its handles serve it
 * @clients: service: how many of them call it
 * @reserved: zero
 */
struct lfxbuf_stat {
	char name[LFXBUF_NAME_MAX + 1];
	__aligned_u64 id;
	__aligned_u64 holders;
	__u32 max_holders;
	__u32 flags;
	struct lfxbuf_params params;
	__u32 owner;
	__u32 handles;
	__aligned_u64 memory;
	__aligned_u64 fill;
	__aligned_u64 fill_bytes;
	__aligned_u64 written;
	__aligned_u64 dropped;
	__aligned_u64 refused;
	__aligned_u64 capacity_bytes;
	__aligned_u64 unread;
	__aligned_u64 time_ns;
	__u32 servers;
	__u32 clients;
	__aligned_u64 reserved[4];
};

#define LFXBUF_IOC_MAGIC 0xD3

#define LFXBUF_IOC_INFO _IOR(LFXBUF_IOC_MAGIC, 0x80, struct lfxbuf_info)
#define LFXBUF_IOC_BIND _IOW(LFXBUF_IOC_MAGIC, 0x81, struct lfxbuf_bind)
#define LFXBUF_IOC_REMOVE _IOW(LFXBUF_IOC_MAGIC, 0x82, struct lfxbuf_remove)
#define LFXBUF_IOC_STAT _IOWR(LFXBUF_IOC_MAGIC, 0x83, struct lfxbuf_stat)
#define LFXBUF_IOC_MINT _IOW(LFXBUF_IOC_MAGIC, 0x84, struct lfxbuf_ctl)
#define LFXBUF_IOC_LANE _IOW(LFXBUF_IOC_MAGIC, 0x85, struct lfxbuf_ctl)

#define LFXBUF_IOC_WRITE _IOWR(LFXBUF_IOC_MAGIC, 0x86, struct lfxbuf_io)
#define LFXBUF_IOC_TRY_WRITE _IOWR(LFXBUF_IOC_MAGIC, 0x87, struct lfxbuf_io)
#define LFXBUF_IOC_WRITE_IF _IOWR(LFXBUF_IOC_MAGIC, 0x88, struct lfxbuf_io)
#define LFXBUF_IOC_EXCHANGE _IOWR(LFXBUF_IOC_MAGIC, 0x89, struct lfxbuf_io)
#define LFXBUF_IOC_READ _IOWR(LFXBUF_IOC_MAGIC, 0x8a, struct lfxbuf_io)
#define LFXBUF_IOC_TAKE _IOWR(LFXBUF_IOC_MAGIC, 0x8b, struct lfxbuf_io)

#define LFXBUF_IOC_WRITE_BATCH _IOW(LFXBUF_IOC_MAGIC, 0x8c, struct lfxbuf_batch)
#define LFXBUF_IOC_READ_BATCH _IOW(LFXBUF_IOC_MAGIC, 0x8d, struct lfxbuf_batch)
#define LFXBUF_IOC_TAKE_BATCH _IOW(LFXBUF_IOC_MAGIC, 0x8e, struct lfxbuf_batch)

#define LFXBUF_IOC_WAIT _IOW(LFXBUF_IOC_MAGIC, 0x8f, struct lfxbuf_wait)
#define LFXBUF_IOC_WAKE _IOW(LFXBUF_IOC_MAGIC, 0x90, struct lfxbuf_ctl)
#define LFXBUF_IOC_SEEN _IOW(LFXBUF_IOC_MAGIC, 0x91, struct lfxbuf_ctl)
#define LFXBUF_IOC_ACK _IOW(LFXBUF_IOC_MAGIC, 0x92, struct lfxbuf_ctl)
#define LFXBUF_IOC_INTERRUPT _IOW(LFXBUF_IOC_MAGIC, 0x93, struct lfxbuf_ctl)
#define LFXBUF_IOC_TYPE _IOW(LFXBUF_IOC_MAGIC, 0x94, struct lfxbuf_type_query)
#define LFXBUF_IOC_FAIL _IOW(LFXBUF_IOC_MAGIC, 0x95, struct lfxbuf_ctl)
#define LFXBUF_IOC_MONITOR _IOW(LFXBUF_IOC_MAGIC, 0x96, struct lfxbuf_ctl)
#define LFXBUF_IOC_BIND_WAIT _IOW(LFXBUF_IOC_MAGIC, 0x97, struct lfxbuf_bind_wait)

#endif /* LFXBUF_ABI_H */
