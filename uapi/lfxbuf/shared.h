/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * What a channel's regions hold. Offsets that are not fixed here come from
 * struct lfxbuf_layout.
 *
 *	region		xbuf		ring			history
 *	STATUS		read-only	read-only		read-only
 *	PRODUCER	-		the producer writes	-
 *	CONSUMER	-		the consumer writes	-
 *	DATA		all rights	the producer writes	read-only
 *			to write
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
	LFXBUF_SIDE_READERS = 0, /* those who wait for messages */
	LFXBUF_SIDE_WRITERS = 1, /* those who wait for room */
};

/**
 * struct lfxbuf_side - what the kernel says of the readers or of the writers
 * @waiting: not 0 if they want LFXBUF_IOC_WAKE after the next change; always 0
 *	in tick mode
 * @attached: ring: counts each arrival at this end and each departure, so it is
 *	odd while the end is held
 * @reserved: zero
 */
struct lfxbuf_side {
	lfxbuf_word waiting;
	lfxbuf_word attached;
	lfxbuf_word reserved[14];
};

/**
 * struct lfxbuf_status - the status region, which only the kernel writes
 * @side: indexed by enum lfxbuf_side_id
 */
struct lfxbuf_status {
	struct lfxbuf_side side[2];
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
 * struct lfxbuf_head - the start of the data region of an xbuf or a history
 * @word: xbuf: the version and the slot of the value. History: the newest
 *	sequence number, or the one before it.
 * @reserved: zero
 * @refused: xbuf: how often a mapped try_write found a value there
 *
 *	+------+----------------------+--------+--------+--------+-----
 *	| head | cells (history only) | slot 0 | slot 1 | slot 2 | ...
 *	+------+----------------------+--------+--------+--------+-----
 *	       ^ cells_offset         ^ slots_offset    |<stride>|
 *
 *			63                           16 15             0
 *	xbuf word	| version                      | slot + 1, or 0 |
 *
 *			63                  26     25   24             0
 *	cell		| sequence, low bits  | vacant | slot           |
 *
 * Message number n of a history is in cell n % count.
 */
struct lfxbuf_head {
	lfxbuf_word word;
	lfxbuf_word reserved[15];
	lfxbuf_word refused;
};

#define LFXBUF_WORD_BITS 16
#define LFXBUF_CELL_BITS 26
#define LFXBUF_CELL_VACANT (1U << 25)

/**
 * struct lfxbuf_slot - the header of a slot; the message follows it
 * @stamp: 0 while the slot is being filled. Then, in an xbuf, the word that
 *	publishes it, and in a history its whole sequence number.
 * @len: the length of the message
 */
struct lfxbuf_slot {
	lfxbuf_word stamp;
	lfxbuf_word len;
};

/**
 * struct lfxbuf_view - a look at an xbuf's value where it lies
 * @data: its bytes, which a writer may change at any time
 * @len: their number, never more than the channel's size
 * @version: its version
 * @slot: private
 * @stamp: private
 */
struct lfxbuf_view {
	const void *data;
	__kernel_size_t len;
	__u64 version;
	const struct lfxbuf_slot *slot;
	__u64 stamp;
};

#endif /* LFXBUF_SHARED_H */
