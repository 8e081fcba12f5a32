/* SPDX-License-Identifier: MIT */
/* Names for generated code. Each language says which words it reserves. */
#ifndef LFXBUF_CLI_GENERATE_NAMES_H
#define LFXBUF_CLI_GENERATE_NAMES_H

#include <stdbool.h>

#include <lfxbuf/type.h>

typedef bool reserved_fn(const char *word);

/* The names in one struct, or the like. It starts zeroed. */
struct scope {
	void *taken;
	char **fields;	  /* after name_fields(): one for each field */
	char **constants; /* after name_constants() */
};

/* Take @word. Returns the scope's own copy, or NULL if it was taken before. */
char *take_name(struct scope *scope, const char *word);

/* Take @word, with as many underscores after it as make it free and not reserved. */
char *take_name_like(struct scope *scope, const char *word, reserved_fn *is_reserved);

/* Each keeps its name, unless that is reserved or taken. */
void name_fields(struct scope *scope, const struct lfxbuf_type *type, reserved_fn *is_reserved);
void name_constants(struct scope *scope, const struct lfxbuf_type *type, reserved_fn *is_reserved);
void free_scope(struct scope *scope);

/* For free(). It keeps only ASCII letters and digits, so "/robot/pose" becomes robot_pose. */
char *identifier_from(const char *text);

/* The keywords of C and C++, and the macros of compilers and the commonest headers. */
bool is_reserved_in_c(const char *word);

#endif /* LFXBUF_CLI_GENERATE_NAMES_H */
