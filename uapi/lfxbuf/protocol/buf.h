/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The caller's side of a copy. The algorithms move bytes and results through
 * these functions alone, always before the step that decides, so one that fails
 * has changed nothing.
 *
 * Here a buffer is plain memory and nothing can fail. The module, whose buffers
 * can fault, defines LFX_OWN_BUF and supplies its own.
 */
#ifndef LFXBUF_BUF_H
#define LFXBUF_BUF_H

#include <lfxbuf/protocol/atomic.h>

/* The lengths that lfx_copy_in_small() takes. */
#define LFX_SMALL_MIN 4U
#define LFX_SMALL_MAX 128U

#ifndef LFX_OWN_BUF

#include <string.h>

struct lfx_buf {
	void *data;
	size_t size; /* the bytes to write, or the room to read into */
	__u32 len;   /* set by lfx_report() */
	__u64 seq;   /* likewise */
	__u64 time;  /* set by lfx_slot_fetch() */
};

lfx_inline struct lfx_buf lfx_buf_of(const void *data, size_t size)
{
	struct lfx_buf buf = { (void *)data, size, 0, 0, 0 };

	return buf;
}

/* An empty message may come with a null pointer, which memcpy() does not allow. */
lfx_inline void lfx_copy(void *to, const void *from, size_t len)
{
	if (len)
		memcpy(to, from, len);
}

/* Tell the caller the length and the number of the message. */
lfx_inline int lfx_report(struct lfx_buf *buf, __u32 len, __u64 seq)
{
	buf->len = len;
	buf->seq = seq;
	return 0;
}

lfx_inline int lfx_copy_in(void *to, struct lfx_buf *buf)
{
	lfx_copy(to, buf->data, buf->size);
	return 0;
}

/* Copy from @part to twice @part bytes, as two parts that may overlap. */
lfx_inline void lfx_copy_ends(void *to, const struct lfx_buf *buf, size_t part)
{
	size_t back = buf->size - part;

	memcpy(to, buf->data, part);
	memcpy((char *)to + back, (const char *)buf->data + back, part);
}

/* As lfx_copy_in(), but without a call, for which the caller would have to save registers. */
lfx_inline void lfx_copy_in_small(void *to, struct lfx_buf *buf)
{
	if (buf->size > 64)
		lfx_copy_ends(to, buf, 64);
	else if (buf->size > 32)
		lfx_copy_ends(to, buf, 32);
	else if (buf->size > 16)
		lfx_copy_ends(to, buf, 16);
	else if (buf->size > 8)
		lfx_copy_ends(to, buf, 8);
	else
		lfx_copy_ends(to, buf, LFX_SMALL_MIN);
}

/* Where a message fills a buffer of a size known at compile time, this is a few moves. */
lfx_inline int lfx_copy_out(struct lfx_buf *buf, const void *from, size_t len)
{
	bool known = __builtin_constant_p(buf->size);

	if (known && lfx_likely(len == buf->size))
		lfx_copy(buf->data, from, buf->size);
	else if (!known || buf->size > 1) /* or @len is 0, which compilers fail to see */
		lfx_copy(buf->data, from, len);
	return 0;
}

#ifdef __has_feature
#if __has_feature(thread_sanitizer)
#define LFX_THREAD_SANITIZER
#endif
#endif

/*
 * A deliberate data race: a copy out of a slot that a writer may be
 * filling again. The caller finds out afterwards, and then discards the copy.
 */
#if defined(__SANITIZE_THREAD__) || defined(LFX_THREAD_SANITIZER)
__attribute__((no_sanitize("thread"), noinline, unused)) static int
lfx_copy_racy(struct lfx_buf *buf, const void *from, size_t len)
{
	for (size_t i = 0; i < len; i++)
		((char *)buf->data)[i] = ((const volatile char *)from)[i];
	return 0;
}
#else
lfx_inline int lfx_copy_racy(struct lfx_buf *buf, const void *from, size_t len)
{
	return lfx_copy_out(buf, from, len);
}
#endif

#endif /* LFX_OWN_BUF */

/* Hand the message at @from to the caller. Returns its length or an error. */
lfx_inline int lfx_deliver(struct lfx_buf *buf, const void *from, __u32 len, __u64 seq, bool racy)
{
	int err = lfx_report(buf, len, seq);

	if (lfx_unlikely(err))
		return err;
	if (lfx_unlikely(len > buf->size))
		return -ENOBUFS;
	err = racy ? lfx_copy_racy(buf, from, len) : lfx_copy_out(buf, from, len);
	return lfx_unlikely(err) ? err : (int)len;
}

#endif /* LFXBUF_BUF_H */
