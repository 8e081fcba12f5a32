// SPDX-License-Identifier: MIT
#include <locale.h>
#include <stdlib.h>
#include <sys/param.h>

#include "fail.h"
#include "table.h"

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

	for (size_t i = 0; i < table->count; i++) {
		size_t column = i % columns;
		int pad = (int)(widths[column] - text_width(table->cells[i]));
		bool right = table->alignment[column] == 'r', last = column == columns - 1;

		if (i / columns < max_rows)
			printf("%*s%s%*s%s", right ? pad : 0, "", table->cells[i],
			       right || last ? 0 : pad, "", last ? "\n" : "  ");
		free(table->cells[i]);
	}
	free(table->cells);
	free(widths);
}
