/* SPDX-License-Identifier: GPL-2.0 */
/* The type of a channel: texts that the module only stores and compares. */
#ifndef LFXBUF_CORE_TYPE_H
#define LFXBUF_CORE_TYPE_H

#include <lfxbuf/abi.h>

/* The most bytes that all the parts of a type take, with the zeros between them. */
#define LFXBUF_TYPE_BYTES_MAX (3 * LFXBUF_TYPE_MAX + 2)

struct lfxbuf_text {
	const char *at;
	size_t len;
};

int __must_check lfxbuf_type_validate(struct lfxbuf_text type, struct lfxbuf_refusal *why);
bool lfxbuf_type_suits(struct lfxbuf_text stated, struct lfxbuf_text actual);
struct lfxbuf_text lfxbuf_type_shown(struct lfxbuf_text type, u32 flags);

#endif /* LFXBUF_CORE_TYPE_H */
