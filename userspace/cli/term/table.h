/* SPDX-License-Identifier: MIT */
/* Aligned columns, whose cells are escaped. */
#ifndef LFXBUF_CLI_TERM_TABLE_H
#define LFXBUF_CLI_TERM_TABLE_H

#include <stddef.h>

#include "../../base/base.h"

struct table {
	struct libscols_table *cells;
	struct libscols_line *row;
	size_t count; /* of the cells so far */
};

/* @alignment has an l or an r for each column. @headings are parted by spaces, or empty. */
struct table new_table(const char *alignment, const char *headings);

/* Cells fill the rows from left to right. A whole row is for a table of two columns. */
PRINTF_LIKE(2) void table_add(struct table *table, const char *format, ...);
PRINTF_LIKE(3) void table_add_row(struct table *table, const char *label, const char *format, ...);

/* Leave out a column, counted from 0. Its cells must be added all the same. */
void table_hide(struct table *table, size_t column);

/*
 * Make a table with headings fit the terminal, if there is one: by leaving out the columns
 * that @expendable lists up to its 0, then by shortening the last and the first.
 */
void table_fit(struct table *table, const size_t *expendable);

/* Print up to @max_lines, and free the table. */
void table_finish(struct table *table, size_t max_lines);

#endif /* LFXBUF_CLI_TERM_TABLE_H */
