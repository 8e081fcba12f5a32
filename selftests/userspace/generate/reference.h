/* SPDX-License-Identifier: MIT */
/* What the library makes of a message, for the tests of generated code in C and in C++. */
#ifndef LFXBUF_TEST_GENERATE_REFERENCE_H
#define LFXBUF_TEST_GENERATE_REFERENCE_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ROOM 4096
/* What a room holds before a message is built in it. */
#define LEFTOVER 0xa5

#define EXPECT(...) expect((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)

void expect(bool holds, const char *text, const char *file, int line);
void run_test(const char *name, void (*body)(void));

/* ROOM bytes of leftovers, aligned to 64. The next call fills them again. */
void *dirty_room(void);

/* Are these the bytes that lfxbuf_type_build() makes of the type's defaults? */
bool is_default_of(const char *definition, const void *data, size_t len);

/* Does the walker accept the message? */
bool is_value_of(const char *definition, const void *data, size_t len);

/* Are the message's numbers and strings, from the field @first on, those of @expected? */
bool reads_as(const char *definition, const void *data, size_t len, const char *first,
	      const char *expected);

/* The message as the library builds it from its CDR. It stays until the next call. */
const void *rebuilt(const char *definition, const void *data, size_t *len);

/* Call @read with many spoiled copies of a message, each in a block of exactly its length. */
void spoil(const void *data, size_t len, void (*read)(const void *data, size_t len));

/* Read each byte, for the sanitizer to see. */
void touch(const void *data, size_t len);

/* Both languages fill a corner/msg/All with these values, from "text" on. */
#define ALL_VALUES                                                                              \
	"text.data=hello frame.width=640 frame.depth=0 frame.pixels=1,2,3 "                     \
	"two[0]=left two[1]=other "                                                             \
	"both[0].level=7 both[0].label=unnamed both[0].open.depth=3 both[0].open.rest=1.5,2.5 " \
	"both[1].level=8 both[1].label=unnamed both[1].open.depth=3 both[1].open.rest=1.5,2.5 " \
	"few=-1,0,1 codes[0]=abc codes[1]= names[0]=x names[1]=yz "                             \
	"turns[0].x=0.5 turns[0].y=0 turns[0].z=0 turns[0].w=1 "                                \
	"parts[0].level=7 parts[0].label=unnamed parts[0].open.depth=3 parts[0].open.rest=4 "   \
	"parts[0].tags[0]=tag flags=1,0 data=9,9 "

void test_c(void);
void test_cxx(void);

#ifdef __cplusplus
}
#endif

#endif /* LFXBUF_TEST_GENERATE_REFERENCE_H */
