/* SPDX-License-Identifier: MIT */
/* Where the text of a message comes from: a section of the given text, a file, or ROS itself. */
#ifndef LFXBUF_LIB_TYPES_CATALOG_H
#define LFXBUF_LIB_TYPES_CATALOG_H

#include "files.h"
#include "scan.h"

/* The package of the types that state none. */
#define LFX_NO_PACKAGE "local"

struct lfx_catalog {
	struct lfx_arena *arena; /* for the texts */
	bool reads_files;
	struct lfx_home home;
	struct lfx_section *sections;
	size_t section_count;
};

/*
 * Take in the text that the caller gave, and move @text to the message that it stands for.
 * @name receives that one's package, and its own name if it has one.
 */
int lfx_catalog_open(struct lfx_catalog *catalog, struct lfx_text *text, struct lfx_name *name);

/* If @text is only the @name of a service, make it that one's file. Returns 1 if so, 0, or an error. */
int lfx_catalog_open_service(struct lfx_catalog *catalog, struct lfx_text *text,
			     struct lfx_name *name);

/* The full name of the message that @declared refers to, in a message of @package. */
struct lfx_name lfx_catalog_name(struct lfx_catalog *catalog,
				 const struct lfx_declaration *declared, struct lfx_word package);

/* Find the text of that message. Returns 0, -ENOMEM, or -EINVAL after saying why. */
int lfx_catalog_find(struct lfx_catalog *catalog, const struct lfx_declaration *declared,
		     const struct lfx_name *name, struct lfx_text *text);

#endif /* LFXBUF_LIB_TYPES_CATALOG_H */
