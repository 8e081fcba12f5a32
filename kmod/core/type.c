// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>
#include <linux/string.h>

#include "type.h"

#include "algo/refusal.h"

/* In this order, with a zero byte between them. */
enum part {
	FIELDS,
	NAME,
	DEFINITION,
};

/* A part that is left out is empty. The last one takes all the rest. */
static struct lfxbuf_text part_of(struct lfxbuf_text type, enum part part)
{
	for (unsigned int i = 0; i < DEFINITION && type.len; i++) {
		size_t len = strnlen(type.at, type.len);

		if (i == part)
			return (struct lfxbuf_text){ type.at, len };
		if (len < type.len)
			len++;
		type.at += len;
		type.len -= len;
	}
	return type;
}

int lfxbuf_type_validate(struct lfxbuf_text type, struct lfxbuf_refusal *why)
{
	for (unsigned int part = 0; part <= DEFINITION; part++) {
		size_t part_len = part_of(type, part).len;

		if (part_len > LFXBUF_TYPE_MAX)
			return lfx_refuse(why, -E2BIG, ABOVE, type_len, part_len, LFXBUF_TYPE_MAX);
	}
	if (type.len && !*type.at)
		return lfx_refuse(why, -EINVAL, INVALID, type, 0, 0);
	return 0;
}

static bool same_text(struct lfxbuf_text a, struct lfxbuf_text b)
{
	return a.len == b.len && !memcmp(a.at, b.at, a.len);
}

bool lfxbuf_type_suits(struct lfxbuf_text stated, struct lfxbuf_text actual)
{
	struct lfxbuf_text stated_name = part_of(stated, NAME);
	struct lfxbuf_text actual_name = part_of(actual, NAME);

	if (!stated.len)
		return true;
	if (stated_name.len && actual_name.len && !same_text(stated_name, actual_name))
		return false;
	return same_text(part_of(stated, FIELDS), part_of(actual, FIELDS));
}

/* What LFXBUF_IOC_TYPE gives for these @flags. */
struct lfxbuf_text lfxbuf_type_shown(struct lfxbuf_text type, u32 flags)
{
	struct lfxbuf_text definition = part_of(type, DEFINITION);

	return flags & LFXBUF_TYPE_DEFINITION && definition.len ? definition :
								  part_of(type, FIELDS);
}
