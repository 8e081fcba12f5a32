// SPDX-License-Identifier: MIT
/* The calls that read or take from any kind of channel: by the mapping if there is one. */
#include "handle.h"

static bool reads_mapped(const struct lfx_handle *h)
{
	return h->pub.reader.slots.base || h->history.hint;
}

/* One try. @flags and @seq are as in struct lfxbuf_io. */
static int get_mapped(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
		      bool take)
{
	if (h->history.hint)
		return lfx_history_read(&h->history, buf, flags, seq);
	if (flags & LFXBUF_IO_EXACT)
		return -EOPNOTSUPP;
	return lfx_xbuf_get(take ? &h->xbuf : &h->pub.reader, buf, flags ? seq : LFXBUF_SEQ_NONE,
			    take);
}

static int get_mapped_wait(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags,
			   uint64_t seq, bool take, uint64_t deadline)
{
	struct lfx_patience patience = {
		.wait = { .seq = seq, .deadline = deadline, .events = LFXBUF_READABLE },
	};
	int ret;

	while ((ret = get_mapped(h, buf, flags, seq, take)) == -EAGAIN) {
		ret = lfx_wait_more(h, &patience);
		if (ret)
			break;
	}
	return ret;
}

static int read_any(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
		    uint64_t deadline)
{
	if (lfx_lacks(h, h->info.params.kind == LFXBUF_RING ? LFXBUF_CONSUMER : LFXBUF_READ))
		return -EBADF;
	if (reads_mapped(h))
		return get_mapped_wait(h, buf, flags, seq, false, deadline);
	if (h->port && !flags) {
		int err = lfx_need_data(&h->pub, deadline);

		return err ? err : lfx_ring_get(&h->port->end, buf, false);
	}
	return lfx_io(h, LFXBUF_IOC_READ,
		      &(struct lfxbuf_io){ .seq = seq, .deadline = deadline, .flags = flags }, buf);
}

ssize_t lfx_read(struct lfxbuf *h, void *buf, size_t size, uint64_t *seq)
{
	struct lfx_buf to = lfx_buf_of(buf, size);
	int ret = read_any(lfx_handle(h), &to, 0, 0, LFXBUF_NOWAIT);

	if (seq && (ret >= 0 || ret == -EAGAIN))
		*seq = to.seq;
	return ret;
}

static uint64_t count_missed(const struct lfx_handle *h, uint64_t seen, uint64_t seq)
{
	if (h->info.params.kind == LFXBUF_HISTORY)
		return lfx_history_missed(h->info.layout.origin, seen, seq);
	if (seen == LFXBUF_SEQ_NONE)
		return 0;
	/* Versions wrap. */
	return lfx_xbuf_version(lfx_tag(seq - seen - 1, 0, LFXBUF_WORD_BITS));
}

ssize_t lfxbuf_read_next(struct lfxbuf *h, void *buf, size_t size, uint64_t *seq, uint64_t *missed,
			 uint64_t deadline)
{
	struct lfx_buf to = lfx_buf_of(buf, size);
	int ret = read_any(lfx_handle(h), &to, LFXBUF_IO_NEXT, *seq, deadline);

	if (ret < 0)
		return ret;
	if (missed)
		*missed = count_missed(lfx_handle(h), *seq, to.seq);
	*seq = to.seq;
	return ret;
}

ssize_t lfxbuf_read_at(struct lfxbuf *h, void *buf, size_t size, uint64_t seq)
{
	struct lfx_buf to = lfx_buf_of(buf, size);

	return read_any(lfx_handle(h), &to, LFXBUF_IO_EXACT, seq, LFXBUF_NOWAIT);
}

static ssize_t read_batch_mapped(struct lfx_handle *h, struct lfxbuf_msg *msgs, size_t count,
				 uint64_t seq, uint64_t deadline)
{
	for (size_t done = 0; done < count; done++) {
		struct lfx_buf to = lfx_buf_of_msg(&msgs[done]);
		int ret = read_any(h, &to, LFXBUF_IO_NEXT, seq, done ? LFXBUF_NOWAIT : deadline);

		lfx_msg_report(&msgs[done], &to);
		if (ret < 0)
			return done ? (ssize_t)done : ret;
		seq = to.seq;
	}
	return (ssize_t)count;
}

ssize_t lfxbuf_read_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, size_t count, uint64_t *seq,
			  uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	ssize_t done;

	if (self->history.hint)
		done = read_batch_mapped(self, msgs, count, *seq, deadline);
	else
		done = lfx_io_batch(self, LFXBUF_IOC_READ_BATCH, msgs, count, *seq, deadline);
	if (done > 0)
		*seq = msgs[done - 1].seq;
	return done;
}

ssize_t lfxbuf_take_wait(struct lfxbuf *h, void *buf, size_t size, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_buf to = lfx_buf_of(buf, size);

	if (lfx_lacks(self, LFXBUF_TAKE))
		return -EBADF;
	if (self->port)
		return lfxbuf_pop(h, buf, size, deadline);
	if (self->xbuf.word)
		return get_mapped_wait(self, &to, 0, LFXBUF_SEQ_NONE, true, deadline);
	return lfx_io(self, LFXBUF_IOC_TAKE, &(struct lfxbuf_io){ .deadline = deadline }, &to);
}

ssize_t lfxbuf_take(struct lfxbuf *h, void *buf, size_t size)
{
	return lfxbuf_take_wait(h, buf, size, LFXBUF_NOWAIT);
}

ssize_t lfxbuf_take_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, size_t count,
			  uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);

	if (lfx_lacks(self, LFXBUF_TAKE))
		return -EBADF;
	if (self->port)
		return lfx_mapped_batch(self, msgs, count, deadline);
	return lfx_io_batch(self, LFXBUF_IOC_TAKE_BATCH, msgs, count, 0, deadline);
}
