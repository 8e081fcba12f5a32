/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Payloads that check themselves, for userspace and for the kernel.
 *
 *	+-------------------------+--------+--------+-----
 *	| writer: 16, number: 48  | word 1 | word 2 | ...
 *	+-------------------------+--------+--------+-----
 *
 * Every word after the first depends on the first, on its own place and on the
 * length. So a payload that is torn, shifted, cut short or all zeroes fails.
 */
#ifndef SELFTESTS_PATTERN_H
#define SELFTESTS_PATTERN_H

#include <linux/types.h>
#ifdef __KERNEL__
#include <linux/string.h>
#else
#include <stdbool.h>
#include <string.h>
#endif

/* The shortest payload that pattern_check() accepts. The others take any length. */
#define PATTERN_MIN 16U

#define PATTERN_NUMBER_BITS 48
#define PATTERN_NUMBER_MASK ((1ULL << PATTERN_NUMBER_BITS) - 1)

struct pattern_id {
	__u32 writer;
	__u64 number;
};

/* Scatters the bits of @x. Counting through it makes a seeded random sequence. */
static inline __u64 pattern_hash(__u64 x)
{
	x = (x + 1) * 0x9e3779b97f4a7c15ULL;
	x = (x ^ (x >> 29)) * 0xd6e8feb86659fd93ULL;
	return x ^ (x >> 32);
}

static inline __u64 pattern_tag(__u32 writer, __u64 number)
{
	return (__u64)writer << PATTERN_NUMBER_BITS | (number & PATTERN_NUMBER_MASK);
}

static inline __u64 pattern_word(__u64 tag, size_t len, size_t at)
{
	return at ? pattern_hash(tag ^ pattern_hash(len)) + at * 0x0123456789abcdefULL : tag;
}

/* A length from @min to @max that varies with @number. */
static inline size_t pattern_len(__u64 number, size_t min, size_t max)
{
	return min + (__u32)pattern_hash(number) % (__u32)(max - min + 1);
}

static inline void pattern_fill(void *buf, size_t len, __u32 writer, __u64 number)
{
	__u64 tag = pattern_tag(writer, number), word;
	size_t at;

	for (at = 0; len - at >= sizeof(word); at += sizeof(word)) {
		word = pattern_word(tag, len, at);
		memcpy((char *)buf + at, &word, sizeof(word));
	}
	word = pattern_word(tag, len, at);
	for (; at < len; at++, word >>= 8)
		((unsigned char *)buf)[at] = (unsigned char)word;
}

/* Is this what pattern_fill() makes of these arguments? */
static inline bool pattern_matches(const void *buf, size_t len, __u32 writer, __u64 number)
{
	__u64 tag = pattern_tag(writer, number), word;
	size_t at;

	for (at = 0; len - at >= sizeof(word); at += sizeof(word)) {
		memcpy(&word, (const char *)buf + at, sizeof(word));
		if (word != pattern_word(tag, len, at))
			return false;
	}
	word = pattern_word(tag, len, at);
	for (; at < len; at++, word >>= 8) {
		if (((const unsigned char *)buf)[at] != (unsigned char)word)
			return false;
	}
	return true;
}

/* Is this one whole payload? If so, @id says whose. */
static inline bool pattern_check(const void *buf, size_t len, struct pattern_id *id)
{
	__u64 tag = 0;

	if (len >= PATTERN_MIN)
		memcpy(&tag, buf, sizeof(tag));
	id->writer = (__u32)(tag >> PATTERN_NUMBER_BITS);
	id->number = tag & PATTERN_NUMBER_MASK;
	return len >= PATTERN_MIN && pattern_matches(buf, len, id->writer, id->number);
}

#endif /* SELFTESTS_PATTERN_H */
