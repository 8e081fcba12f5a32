/* SPDX-License-Identifier: MIT */
/* The tests of MCAP and of what we store in it, which need no module. */
#ifndef LFXBUF_SELFTESTS_RECORDING_FORMAT_H
#define LFXBUF_SELFTESTS_RECORDING_FORMAT_H

#include <lfxbuf/type.h>

#include "../../../userspace/recording/mcap/read.h"

/* A failed check fails the test that is running, which goes on. */
#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
bool check(bool held, const char *text, const char *file, int line);
void run_test(const char *name, void (*test)(void));

void test_catalog(void);
void test_mcap(void);
void test_survey(void);
void test_fuzz(void);

/* A field of every element and shape, with padding between them. */
#define RICH_TYPE \
	"bool a, float64 b, string<=5 c, int16[3] d, byte e, uint64 f, char g, float32[2] h, int64[] i"

struct lfxbuf_type *must_parse(const char *text);

/* Files in memory, built record by record so that a test can make them wrong. */
void begin_file(struct buffer *file);
void put_bare_channel(struct buffer *records, uint16_t id);
void put_text_message(struct buffer *records, uint16_t id, uint64_t time, const char *text);
void put_chunk(struct buffer *file, struct mcap_bytes records, const char *compression,
	       bool with_crc);
void end_file(struct buffer *file, bool with_crc);

/* Where fields lie in a chunk record. */
#define CHUNK_SIZE_AT (MCAP_PREFIX_BYTES + 16)
#define CHUNK_CRC_AT (CHUNK_SIZE_AT + 8)

FILE *empty_file(void);
FILE *open_bytes(struct mcap_bytes bytes);

#endif /* LFXBUF_SELFTESTS_RECORDING_FORMAT_H */
