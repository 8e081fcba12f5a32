/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_VALUE_H
#define LFXBUF_PYTHON_VALUE_H

#include "layout.h"

/* Each of these takes a message whose length suits the type. */
int value_check(const struct layout *layout, const char *data, size_t len);
const struct lfxbuf_field *value_untidy_string(const struct layout *layout, const char *data,
					       size_t len);
bool value_has_untidy_padding(const struct layout *layout, const char *data);
void value_tidy(const struct layout *layout, char *data, size_t len);
bool value_equal(const struct layout *layout, const char *a, const char *b, size_t len);

#endif /* LFXBUF_PYTHON_VALUE_H */
