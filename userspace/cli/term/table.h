/* SPDX-License-Identifier: MIT */
/* Aligned columns, whose cells are escaped. */
#ifndef LFXBUF_CLI_TERM_TABLE_H
#define LFXBUF_CLI_TERM_TABLE_H

#include <stddef.h>

#include "../channel.h"

struct table {
	const char *alignment; /* an l or an r for each column */
	/*
	 * If @width is set, rows are made to fit it: by leaving out the columns that
	 * @expendable lists up to its 0, then by shortening the last and the first.
	 */
	size_t width;
	const size_t *expendable;
	char **cells;
	size_t count;
};

/* Cells fill the rows from left to right. This takes over @text, which is from text_of(). */
void table_add(struct table *table, char *text);
void table_add_row(struct table *table, const char *label, char *text);
void table_add_headings(struct table *table, const char *headings);
void table_add_name(struct table *table, const struct channel *chan);
void table_finish(struct table *table, size_t max_rows);

#define table_addf(table, ...) table_add(table, text_of(__VA_ARGS__))

#endif /* LFXBUF_CLI_TERM_TABLE_H */
