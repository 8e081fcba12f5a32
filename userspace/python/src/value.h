/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_VALUE_H
#define LFXBUF_PYTHON_VALUE_H

#include "layout.h"

/* These take a whole message. They return 0, or -1 with an exception set. */
int value_check_received(const struct layout *layout, const char *data, size_t len,
			 PyObject *channel_name);
int value_check(const struct layout *layout, const char *data, size_t len);

static inline bool value_needs_check(const struct layout *layout)
{
	return layout->has_strings || layout->has_bools || layout->type->has_spans;
}

/* Each of these takes a message without spans, whose length suits the type. */
bool value_has_untidy_string(const struct layout *layout, const char *data, size_t len);
int value_refuse_untidy_string(const struct layout *layout, const char *data);
bool value_has_untidy_padding(const struct layout *layout, const char *data);
void value_tidy(const struct layout *layout, char *data, size_t len);

bool value_flat_equal(const struct layout *layout, const char *a, const char *b, size_t len);
bool value_leaves_equal(const struct lfxbuf_field *field, const char *a, const char *b,
			size_t size);

#endif /* LFXBUF_PYTHON_VALUE_H */
