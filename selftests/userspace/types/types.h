/* SPDX-License-Identifier: MIT */
/* The tests of the library's types. They run natively, under the sanitizers. */
#ifndef LFXBUF_TYPES_TESTS_H
#define LFXBUF_TYPES_TESTS_H

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lfxbuf/walk.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

/* An address and a length. */
#define BYTES(literal) literal, sizeof(literal) - 1
#define NUMBERS(c_type, ...) ARRAY_OF(c_type, __VA_ARGS__), sizeof(ARRAY_OF(c_type, __VA_ARGS__))
#define ARRAY_OF(c_type, ...) ((const c_type[]){ __VA_ARGS__ })

/* A type with every shape, which the tests of messages and the fuzzer share. */
#define EVERY_SHAPE                                                                        \
	"MSG: t/msg/Every\nuint8 K=3\nint16 a -2\nInner one\nInner[2] two\nInner[] many\n" \
	"string[] names [\"x\", \"yz\"]\nstring<=3[<=2] codes\nfloat64[<=2] pair [0.5]\n"  \
	"Nothing none\nNothing[] nones\nstring<=2 tag 'ab'\nbool[2] flags\n"               \
	"===\nMSG: t/Inner\nstring text hi\nuint64 big\nuint8[] bytes\n===\nMSG: t/Nothing\n"

/* One result. @input names it, and @got is shown if it failed. */
void report(bool passed, const char *group, const char *input, const char *got);

/* For a text that is known to be valid. */
struct lfxbuf_type *type_of(const char *text);

/* A copy in an allocation of its exact size, so that the sanitizer sees any overrun. */
void *exact_copy(const void *bytes, size_t len);

void test_flat_types(void);
void test_definitions(void);
void test_files(void);
void test_services(void);
void test_messages(void);
void fuzz(uint64_t seed, unsigned int rounds);

#endif /* LFXBUF_TYPES_TESTS_H */
