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
#define NARROWEST 16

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

void table_hide(struct table *table, size_t column)
{
	struct libscols_column *hidden = scols_table_get_column(table->cells, column);

	scols_column_set_flags(hidden, scols_column_get_flags(hidden) | SCOLS_FL_HIDDEN);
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

/* A last column that is aligned left counts only as far as its heading. */
static size_t headings_width(struct table *table)
{
	char *text = lay_out(table);
	size_t width = strcspn(text, "\n");

	free(text);
	return width;
}

/* The cell has this text from add_cell(), so it may be changed. */
static char *text_in(const struct table *table, size_t row, size_t column)
{
	struct libscols_line *line = scols_table_get_line(table->cells, row);

	return (char *)scols_cell_get_data(scols_line_get_cell(line, column));
}

/* Hide as few of @expendable as make the headings fit @room, and the first of them soonest. */
static void leave_out(struct table *table, const size_t *expendable, size_t room)
{
	struct libscols_column *column = scols_table_get_column(table->cells, *expendable);
	int flags = scols_column_get_flags(column);

	if (!*expendable || headings_width(table) <= room)
		return;
	table_hide(table, *expendable);
	leave_out(table, expendable + 1, room);
	/* A wide column that went later may have made room for this one. */
	scols_column_set_flags(column, flags);
	if (headings_width(table) > room)
		table_hide(table, *expendable);
}

/* The library would cut cells without a sign of it, and names at their ends, which differ most. */
void table_fit(struct table *table, const size_t *expendable)
{
	size_t last = scols_table_get_ncols(table->cells) - 1, rows = table->count / (last + 1);
	struct libscols_column *column = scols_table_get_column(table->cells, last);
	size_t heading = strlen(scols_cell_get_data(scols_column_get_header(column)));
	size_t reserved = scols_column_is_right(column) ? 0 : NARROWEST - heading;
	size_t room = scols_table_get_termwidth(table->cells), name_width = 0;
	ssize_t spare;

	if (!isatty(STDOUT_FILENO))
		return;
	leave_out(table, expendable, room - MIN(reserved, room));
	spare = (ssize_t)(room - reserved - headings_width(table));

	for (size_t i = 0; i < rows; i++)
		name_width = MAX(name_width, text_width(text_in(table, i, 0)));
	name_width = (size_t)MAX((ssize_t)name_width + MIN(spare, 0), NARROWEST);
	for (size_t i = 0; i < rows; i++) {
		shorten(text_in(table, i, 0), name_width, name_width / 2);
		shorten(text_in(table, i, last), NARROWEST + (size_t)MAX(spare, 0), 0);
	}
}

void table_finish(struct table *table, size_t max_lines)
{
	char *text = lay_out(table), *rest = text;

	for (size_t left = MIN(max_lines, table->count ? SIZE_MAX : 1); rest && left; left--)
		puts(strsep(&rest, "\n"));
	free(text);
	scols_unref_table(table->cells);
}
