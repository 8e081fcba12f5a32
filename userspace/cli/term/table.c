// SPDX-License-Identifier: MIT
#include <locale.h>
#include <stdlib.h>
#include <sys/param.h>

#include "../fail.h"
#include "table.h"

#define GAP 2
/* No column is shortened to less. */
#define NARROWEST 16U

void table_add(struct table *table, char *text)
{
	table->cells = resize(table->cells, table->count + 1, sizeof(*table->cells));
	table->cells[table->count++] = escaped(text);
	free(text);
}

/* For a table of two columns. */
void table_add_row(struct table *table, const char *label, char *text)
{
	table_addf(table, "%s:", label);
	table_add(table, text);
}

/* @headings are parted by single spaces. */
void table_add_headings(struct table *table, const char *headings)
{
	while (*headings) {
		size_t len = strcspn(headings, " ");

		table_addf(table, "%.*s", (int)len, headings);
		headings += len + !!headings[len];
	}
}

void table_add_name(struct table *table, const struct channel *chan)
{
	if (*chan->stat.name)
		table_addf(table, "%s", chan->stat.name);
	else
		table_addf(table, "(unnamed %llu)", (unsigned long long)chan->stat.id);
}

/* A column of width 0 is left out. */
static size_t row_width(const size_t *widths, size_t columns)
{
	size_t total = widths[0];

	for (size_t i = 1; i < columns; i++)
		total += widths[i] ? GAP + widths[i] : 0;
	return total;
}

static void fit(struct table *table, size_t *widths, size_t columns)
{
	size_t last = columns - 1, wanted_by_last = widths[last], total;

	widths[last] = MIN(wanted_by_last, NARROWEST);
	for (const size_t *column = table->expendable; *column; column++) {
		if (row_width(widths, columns) > table->width)
			widths[*column] = 0;
	}
	total = row_width(widths, columns);
	if (total <= table->width)
		widths[last] = MIN(wanted_by_last, widths[last] + table->width - total);
	else if (widths[0] > NARROWEST)
		widths[0] -= MIN(total - table->width, widths[0] - NARROWEST);

	/* Names differ most at their ends. */
	for (size_t row = 0; row < table->count; row += columns) {
		shorten(table->cells[row], widths[0], widths[0] / 2);
		shorten(table->cells[row + last], widths[last], 0);
	}
}

/* Print up to @max_rows, and free the cells. */
void table_finish(struct table *table, size_t max_rows)
{
	size_t columns = strlen(table->alignment);
	size_t *widths =
		memset(resize(NULL, columns, sizeof(*widths)), 0, columns * sizeof(*widths));

	/* Names are shown as UTF-8 whatever the user's locale. This gives their widths. */
	setlocale(LC_CTYPE, "C.UTF-8");
	for (size_t i = 0; i < table->count; i++)
		widths[i % columns] = MAX(widths[i % columns], text_width(table->cells[i]));
	if (table->width)
		fit(table, widths, columns);

	for (size_t i = 0; i < table->count; i++) {
		size_t column = i % columns;
		int pad = (int)(widths[column] - text_width(table->cells[i]));
		bool right = table->alignment[column] == 'r', last = column == columns - 1;

		if (i / columns < max_rows && widths[column])
			printf("%*s%s%*s%s", right ? pad : 0, "", table->cells[i],
			       right || last ? 0 : pad, "", last ? "\n" : "  ");
		free(table->cells[i]);
	}
	free(table->cells);
	free(widths);
}
