/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * What a channel's regions hold. Offsets that are not fixed here come from
 * struct lfxbuf_layout.
 *
 *	region		is in			and is written by
 *	STATUS		every kind		the kernel
 *	PRODUCER	a ring			the producer
 *	CONSUMER	a ring			the consumer
 *	DATA		a ring			the producer
 *			an xbuf, a mapped queue	a handle with all rights
 *			a topic			a handle that may read and write
 *			a history		the kernel
 *			a service		its clients and servers
 *	SEATS		a topic			each holder, through OWN_SEAT
 *			a service		the kernel; a struct lfxbuf_side for each client
 *
 * Words that different parties store to are 128 bytes apart, since processors
 * fetch cache lines in pairs.
 */
#ifndef LFXBUF_SHARED_H
#define LFXBUF_SHARED_H

#include <linux/types.h>

/* Whatever two parties may touch at once is one of these, accessed atomically. */
typedef __aligned_u64 lfxbuf_word;

enum lfxbuf_side_id {
	LFXBUF_SIDE_READERS = 0, /* those who wait for messages; in a service, for a free call */
	LFXBUF_SIDE_WRITERS = 1, /* those who wait for room; in a service, for a request */
	LFXBUF_SIDE_CLIENT = 2,	 /* plus its number: one client, which waits for an answer */
};

/* The bits of a side's waiting word. */
#define LFXBUF_SIDE_WAKE 0x1U	/* they want LFXBUF_IOC_WAKE after the next change */
#define LFXBUF_SIDE_HANGUP 0x2U /* a ring's readers: the producer has a hang-up */

/**
 * struct lfxbuf_side - what the kernel says of the readers or of the writers
 * @waiting: the bits above, so that one load after a change tells of both.
 *	LFXBUF_SIDE_WAKE is never set in tick mode.
 * @attached: ring: counts each arrival at this end and each departure, so it is
 *	odd while the end is held
 * @gone: not 0 while the channel's name is removed and it has no taker, or for the
 *	writers' side no writer
 * @reserved: zero
 */
struct lfxbuf_side {
	lfxbuf_word waiting;
	lfxbuf_word attached;
	lfxbuf_word gone;
	lfxbuf_word reserved[13];
};

/**
 * struct lfxbuf_status - the status region, which only the kernel writes
 * @side: indexed by enum lfxbuf_side_id
 * @writers: how many handles are open that asked for LFXBUF_WRITE
 * @borrowing_seats: topic: bit n is set while the holder of seat n may borrow
 * @lossless_seats: topic: bit n is set while the holder of seat n must miss nothing
 * @departures: topic: how many such holders have left
 * @kept_place: topic: while there is no such holder, nothing after this number may be evicted
 * @servers: service: how many it has
 */
struct lfxbuf_status {
	struct lfxbuf_side side[2];
	lfxbuf_word writers;
	lfxbuf_word borrowing_seats;
	lfxbuf_word lossless_seats;
	lfxbuf_word departures;
	lfxbuf_word kept_place;
	lfxbuf_word servers;
};

/**
 * struct lfxbuf_cursor - the producer's or the consumer's region of a ring
 * @position: the origin plus the bytes that this end has committed or released
 * @reserved: zero
 * @unfenced: not 0 while this end leaves out the fence between storing
 *	@position and loading the other side's waiting flag
 * @refused: how often the producer gave up because the ring was full
 *
 * The data region of a ring is a power of two of bytes, mapped twice in a row,
 * so a record that passes the end is contiguous all the same:
 *
 *	      consumer & mask      producer & mask
 *	+-----------+------------------+-----+-----------+------------------+-----+
 *	|           |#### records #####|     |           |#### the same ####|     |
 *	+-----------+------------------+-----+-----------+------------------+-----+
 *
 * Fixed records follow one another without a gap. A variable record is a word
 * with its length, then its bytes, padded to a multiple of 8.
 */
struct lfxbuf_cursor {
	lfxbuf_word position;
	lfxbuf_word reserved[15];
	lfxbuf_word unfenced;
	lfxbuf_word refused;
};

/**
 * struct lfxbuf_head - the start of the data region of an xbuf or a circle
 * @word: xbuf: the version and the slot of the value. Circle: the writers' hint, a
 *	number that is written, and less than 32 before the newest.
 * @reserved: zero
 * @refused: how often a mapped write found no room
 *
 * A queue, a history and a topic are circles. An xbuf has no cells or journals.
 *
 *	+------+----------------+----------------+--------+--------+--------+-----
 *	| head | cells          | lane journals  | slot 0 | slot 1 | slot 2 | ...
 *	+------+----------------+----------------+--------+--------+--------+-----
 *	       ^ cells_offset   ^ lanes_offset   ^ slots_offset    |<stride>|
 *
 *			63                           16 15             0
 *	xbuf word	| version                      | slot + 1, or 0 |
 *
 *			63                  26     25   24             0
 *	cell		| sequence, low bits  | vacant | slot           |
 *
 * Message number n of a circle is in cell n % count.
 */
struct lfxbuf_head {
	lfxbuf_word word;
	lfxbuf_word reserved[15];
	lfxbuf_word refused;
};

/**
 * struct lfxbuf_xbuf_head - the start of the data region of an xbuf
 * @head: its word, and the refusals
 * @unfenced: with LFXBUF_SOLE_WRITER, not 0 while the writer leaves out the fence
 *	between storing the word and loading the readers' waiting flag
 */
struct lfxbuf_xbuf_head {
	struct lfxbuf_head head;
	lfxbuf_word unfenced;
};

/**
 * struct lfxbuf_queue_head - the start of the data region of a queue
 * @head: as in any circle
 * @reserved: zero
 * @taken: the takers' hint, a number that is taken or evicted, and less than 32 before
 *	the last that was taken
 */
struct lfxbuf_queue_head {
	struct lfxbuf_head head;
	lfxbuf_word reserved[15];
	lfxbuf_word taken;
};

/**
 * struct lfxbuf_lane_journal - what a writer of a circle leaves for its recovery
 * @trying: the number that the writer is trying to publish, or 0
 * @which: the position among the spares of the slot that holds that message
 * @victim: the cell that the writer is trying to replace, or last tried to; at first all ones
 * @evictions: with LFXBUF_OVERWRITE, how many messages this lane has evicted
 * @evictions_if_won: what @evictions is to be if the swap takes place
 *
 * The journal is followed by @lane_slots words: the numbers of the lane's spare slots.
 */
struct lfxbuf_lane_journal {
	lfxbuf_word trying;
	lfxbuf_word which;
	lfxbuf_word victim;
	lfxbuf_word evictions;
	lfxbuf_word evictions_if_won;
};

/**
 * struct lfxbuf_seat - a subscriber's page of a topic
 * @cursor: the number of the last message that the subscriber got
 * @reserved: zero
 *
 * The seat is followed by @borrows words, its pins. Each is 0, or names a
 * message that the subscriber is borrowing: like its cell, but with slot + 1.
 *
 *	+--------+---+-------+-------+-----+     +--------+---+-------+-----
 *	| cursor |   | pin 0 | pin 1 | ... |     | cursor |   | pin 0 | ...
 *	+--------+---+-------+-------+-----+     +--------+---+-------+-----
 *	|<----------- seat_stride -------------->|
 */
struct lfxbuf_seat {
	lfxbuf_word cursor;
	lfxbuf_word reserved[15];
};

#define LFXBUF_WORD_BITS 16
#define LFXBUF_CELL_BITS 26
#define LFXBUF_CELL_VACANT (1U << 25)

/**
 * struct lfxbuf_slot - the header of a slot; the message follows it
 * @stamp: 0 while the slot is being filled. Then, in an xbuf, the word that
 *	publishes it, and in a circle its whole sequence number. A sole writer stores
 *	that word before it fills the slot.
 * @len: the length of the message
 *
 * Where struct lfxbuf_layout names a clock, the word before the header is the time at which the
 * message was published: nanoseconds of CLOCK_MONOTONIC, outside any time namespace.
 */
struct lfxbuf_slot {
	lfxbuf_word stamp;
	lfxbuf_word len;
};

/**
 * struct lfxbuf_service_head - the start of the data region of a service
 * @reach: how many calls, from the first on, have ever been used
 * @reserved: zero
 * @tickets: the origin plus the number of requests
 * @refused: how often a client found no room or no server
 * @unanswered: how many requests ended without their client getting an answer
 *
 *	+------+--------+---------+----------+--------+---------+----------+-----
 *	| head | header | request | response | header | request | response | ...
 *	+------+--------+---------+----------+--------+---------+----------+-----
 *	       ^ slots_offset                |<------- slot_stride ------->|
 */
struct lfxbuf_service_head {
	lfxbuf_word reach;
	lfxbuf_word reserved[15];
	lfxbuf_word tickets;
	lfxbuf_word refused;
	lfxbuf_word unanswered;
};

enum lfxbuf_call_state {
	LFXBUF_CALL_IDLE = 0,
	LFXBUF_CALL_FILLING = 1,   /* a client builds its request */
	LFXBUF_CALL_REQUESTED = 2, /* any server may accept it */
	LFXBUF_CALL_WORKING = 3,   /* one has */
	LFXBUF_CALL_ABANDONED = 4, /* and its client has given up since */
	LFXBUF_CALL_NOT_RUN = 5,   /* the last server left before it was accepted */
	LFXBUF_CALL_LOST = 6,	   /* its server left without a reply */
	LFXBUF_CALL_ANSWERED = 7,
	LFXBUF_CALL_ERROR = 8, /* the response is a struct lfxbuf_call_error */
};

/**
 * struct lfxbuf_call_header - the start of a call's slot
 * @word: its state and who holds it. Every step raises it.
 * @ticket: what @tickets was just before the request, which gives its place among the others
 * @len: the length of the request, and later that of the response
 *
 *		63         25      24     23    20 19     10 9       0
 *	word	| generation | collected | state  | server  | client |
 *
 * A client sets "collected" once it knows how the call has ended, so that poll() falls silent.
 */
struct lfxbuf_call_header {
	lfxbuf_word word;
	lfxbuf_word ticket;
	lfxbuf_word len;
};

#define LFXBUF_CALL_PARTY_BITS 10
#define LFXBUF_CALL_STATE_SHIFT 20
#define LFXBUF_CALL_COLLECTED (1U << 24)
#define LFXBUF_CALL_BITS 25

/**
 * struct lfxbuf_call_error - what a server answers in place of a response
 * @code: a number of the server's choice
 * @text: what went wrong, with a final zero
 */
struct lfxbuf_call_error {
	__s32 code;
	char text[252];
};

/**
 * struct lfxbuf_view - a look at an xbuf's value where it lies
 * @data: its bytes, which a writer may change at any time
 * @len: their number, never more than the channel's size
 * @version: its version
 * @time_ns: when it was published, on CLOCK_MONOTONIC; 0 with LFXBUF_UNTIMED
 * @slot: private
 * @stamp: private
 */
struct lfxbuf_view {
	const void *data;
	__kernel_size_t len;
	__u64 version;
	__u64 time_ns;
	const struct lfxbuf_slot *slot;
	__u64 stamp;
};

/**
 * struct lfxbuf_borrow - a message that is held where it lies
 * @data: its bytes, which stay as they are until it is given back
 * @len: their number, never more than the channel's size
 * @seq: its sequence number
 * @missed: how many messages were passed over just before it
 * @time_ns: when it was published, on CLOCK_MONOTONIC; 0 if the channel has no times
 * @tag: private
 * @pin: private
 * @reserved: private
 */
struct lfxbuf_borrow {
	const void *data;
	__kernel_size_t len;
	__u64 seq;
	__u64 missed;
	__u64 time_ns;
	__aligned_u64 tag;
	lfxbuf_word *pin;
	void *reserved;
};

#endif /* LFXBUF_SHARED_H */
