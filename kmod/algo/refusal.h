/* SPDX-License-Identifier: GPL-2.0 */
/* How a check that refuses a bind states its cause. */
#ifndef LFXBUF_ALGO_REFUSAL_H
#define LFXBUF_ALGO_REFUSAL_H

#include <lfxbuf/abi.h>

/* Fill in @why, and give @err. @member is one of struct lfxbuf_bind, such as params.size. */
#define lfx_refuse(why, err, cause, member, value, bound)                            \
	((why)->reason = LFXBUF_REASON_##cause, (why)->field = LFXBUF_FIELD(member), \
	 (why)->asked = (value), (why)->limit = (bound), (err))

/* The same for the lowest of @flags. */
#define lfx_refuse_flag(why, err, cause, member, flags) \
	lfx_refuse(why, err, cause, member, (flags) & -(flags), 0)

/* The same for the member of the parameters @p that is above @most. */
#define lfx_refuse_above(why, err, p, member, most) \
	lfx_refuse(why, err, ABOVE, params.member, (p)->member, most)

#endif /* LFXBUF_ALGO_REFUSAL_H */
