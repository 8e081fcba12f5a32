/* SPDX-License-Identifier: GPL-2.0 */
/* Tracepoints. A channel is known by the id that lfxbuf_create gives it. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM lfxbuf

#if !defined(LFXBUF_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define LFXBUF_TRACE_H

#include <linux/tracepoint.h>

#include <lfxbuf/abi.h>

/* clang-format off */
TRACE_EVENT(lfxbuf_create,
	TP_PROTO(u64 id, const char *name, const char *kind_name,
		 const struct lfxbuf_params *params),
	TP_ARGS(id, name, kind_name, params),
	TP_STRUCT__entry(
		__field(u64, id)
		__field(u32, kind)
		__field(u32, size)
		__field(u32, count)
		__array(char, name, LFXBUF_NAME_MAX + 1)
		__array(char, kind_name, 16)
	),
	TP_fast_assign(
		__entry->id = id;
		__entry->kind = params->kind;
		__entry->size = params->size;
		__entry->count = params->count;
		strscpy_pad(__entry->name, name, sizeof(__entry->name));
		strscpy_pad(__entry->kind_name, kind_name, sizeof(__entry->kind_name));
	),
	TP_printk("id=%llu kind=%s size=%u count=%u name=%s", __entry->id, __entry->kind_name,
		  __entry->size, __entry->count, __entry->name)
);

DECLARE_EVENT_CLASS(lfxbuf_handle,
	TP_PROTO(u64 id, u32 rights, int lane),
	TP_ARGS(id, rights, lane),
	TP_STRUCT__entry(
		__field(u64, id)
		__field(u32, rights)
		__field(int, lane)
	),
	TP_fast_assign(
		__entry->id = id;
		__entry->rights = rights;
		__entry->lane = lane;
	),
	TP_printk("id=%llu rights=%s lane=%d", __entry->id,
		  __print_flags(__entry->rights, "|", { LFXBUF_READ, "read" },
				{ LFXBUF_TAKE, "take" }, { LFXBUF_WRITE, "write" }),
		  __entry->lane)
);

/* A handle is bound or minted. */
DEFINE_EVENT(lfxbuf_handle, lfxbuf_bind,
	TP_PROTO(u64 id, u32 rights, int lane),
	TP_ARGS(id, rights, lane)
);

/* A handle that held a lane, or another place in the channel, is released. */
DEFINE_EVENT(lfxbuf_handle, lfxbuf_reclaim,
	TP_PROTO(u64 id, u32 rights, int lane),
	TP_ARGS(id, rights, lane)
);

/* A writer died just after it had published, and the module has finished its write. */
DEFINE_EVENT(lfxbuf_handle, lfxbuf_recover,
	TP_PROTO(u64 id, u32 rights, int lane),
	TP_ARGS(id, rights, lane)
);

TRACE_EVENT(lfxbuf_sleep,
	TP_PROTO(u64 id, u32 events, u64 deadline),
	TP_ARGS(id, events, deadline),
	TP_STRUCT__entry(
		__field(u64, id)
		__field(u64, deadline)
		__field(u32, events)
	),
	TP_fast_assign(
		__entry->id = id;
		__entry->deadline = deadline;
		__entry->events = events;
	),
	TP_printk("id=%llu events=%s deadline=%llu", __entry->id,
		  __print_flags(__entry->events, "|", { LFXBUF_READABLE, "readable" },
				{ LFXBUF_WRITABLE, "writable" },
				{ LFXBUF_WRITERS_CHANGED, "writers" }),
		  __entry->deadline)
);

TRACE_EVENT(lfxbuf_wake,
	TP_PROTO(u64 id, u32 side),
	TP_ARGS(id, side),
	TP_STRUCT__entry(
		__field(u64, id)
		__field(u32, side)
	),
	TP_fast_assign(
		__entry->id = id;
		__entry->side = side;
	),
	TP_printk("id=%llu side=%s", __entry->id,
		  __entry->side > 1 ? "client" : __entry->side ? "writers" : "readers")
);
/* clang-format on */

#endif /* LFXBUF_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH core
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
