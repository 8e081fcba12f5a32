// SPDX-License-Identifier: MIT
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include <libsmartcols/libsmartcols.h>

#include "../fail.h"
#include "table.h"
#include "text.h"

/* No column is shortened to less. */
#define NARROWEST 16U

struct table new_table(const char *alignment, const char *headings)
{
	struct libscols_table *cells = scols_new_table();
	/* Names are shown as UTF-8 whatever the user's locale. This gives their widths. */
	bool knows_utf8 = setlocale(LC_CTYPE, "C.UTF-8");

	if (!cells || scols_table_set_column_separator(cells, "  "))
		out_of_memory();
	scols_table_set_termforce(cells, SCOLS_TERMFORCE_NEVER);
	/* The library must escape what it cannot decode, or measuring that would never end. */
	scols_table_enable_noencoding(cells, knows_utf8);
	scols_table_enable_noheadings(cells, !*headings);
	for (; *alignment; alignment++) {
		int len = (int)strcspn(headings, " ");

		if (!scols_table_new_column(cells, word_of("%.*s", len, headings).text, 0,
					    *alignment == 'r' ? SCOLS_FL_RIGHT : 0))
			out_of_memory();
		headings += len + !!headings[len];
	}
	return (struct table){ .cells = cells };
}

/* This takes over @text. */
static void add_cell(struct table *table, char *text)
{
	size_t column = table->count++ % scols_table_get_ncols(table->cells);

	if (!column)
		table->row = scols_table_new_line(table->cells, NULL);
	if (!table->row || scols_line_refer_data(table->row, column, escaped(text)))
		out_of_memory();
	free(text);
}

void table_add(struct table *table, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	add_cell(table, vtext_of(format, args));
	va_end(args);
}

void table_add_row(struct table *table, const char *label, const char *format, ...)
{
	va_list args;

	table_add(table, "%s:", label);
	va_start(args, format);
	add_cell(table, vtext_of(format, args));
	va_end(args);
}

/* For free(). Its last line has no newline. */
static char *lay_out(struct table *table)
{
	char *text;

	/* The library would leave out the headings of an empty table. */
	if (scols_table_is_empty(table->cells) && !scols_table_new_line(table->cells, NULL))
		out_of_memory();
	if (scols_print_table_to_string(table->cells, &text))
		out_of_memory();
	return text;
}

/* By how much the headings, and @more columns after them, are too wide for the terminal. */
static size_t excess_width(struct table *table, size_t more)
{
	char *text = lay_out(table);
	size_t width = strcspn(text, "\n") + more;

	free(text);
	return width - MIN(width, scols_table_get_termwidth(table->cells));
}

/* The cell has this text from add_cell(), so it may be changed. */
static char *name_in(const struct table *table, size_t row)
{
	struct libscols_line *line = scols_table_get_line(table->cells, row);

	return (char *)scols_cell_get_data(scols_line_get_cell(line, 0));
}

/* Names differ most at their ends, which the library would cut off. */
static void shorten_names(struct table *table, size_t excess)
{
	size_t rows = table->count / scols_table_get_ncols(table->cells), width = NARROWEST;

	for (size_t i = 0; i < rows; i++) {
		size_t whole = text_width(name_in(table, i));

		width = MAX(width, whole - MIN(whole, excess));
	}
	for (size_t i = 0; i < rows; i++)
		shorten(name_in(table, i), width);
}

void table_fit(struct table *table, const size_t *expendable)
{
	struct libscols_column *last =
		scols_table_get_column(table->cells, scols_table_get_ncols(table->cells) - 1);
	size_t more = 0;

	if (!isatty(STDOUT_FILENO))
		return;
	/* Text may be cut, but not a number. Its column ends with its heading. */
	if (!scols_column_is_right(last)) {
		scols_column_set_flags(last, SCOLS_FL_TRUNC);
		more = NARROWEST / 2;
	}
	for (; *expendable && excess_width(table, more); expendable++)
		scols_column_set_flags(scols_table_get_column(table->cells, *expendable),
				       SCOLS_FL_HIDDEN);
	shorten_names(table, excess_width(table, more));
	if (more)
		scols_table_set_termforce(table->cells, SCOLS_TERMFORCE_ALWAYS);
}

void table_finish(struct table *table, size_t max_lines)
{
	char *text = lay_out(table), *rest = text;

	for (size_t left = MIN(max_lines, table->count ? SIZE_MAX : 1); rest && left; left--)
		puts(strsep(&rest, "\n"));
	free(text);
	scols_unref_table(table->cells);
}
