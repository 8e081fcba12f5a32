/* SPDX-License-Identifier: MIT */
/* Values as people and other tools spell them, in JSON's terms. These calls change their text. */
#ifndef LFXBUF_CLI_JSON_PLAIN_H
#define LFXBUF_CLI_JSON_PLAIN_H

#include <lfxbuf/type.h>

#include "reader.h"

/* For one element of @field. What is neither a number nor a bool comes back as a string. */
struct token plain_token(const struct lfxbuf_field *field, char *text);

/* What stands between the brackets of an array, or NULL if @text is none. */
char *plain_elements(char *text);

#endif /* LFXBUF_CLI_JSON_PLAIN_H */
