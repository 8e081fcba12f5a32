// SPDX-License-Identifier: MIT
/* The calls that move several messages, on any kind of channel. */
#include "batch.h"
#include "gap.h"

ssize_t lfx_batch_singly(struct lfx_handle *h, unsigned long cmd, struct lfxbuf_msg *msgs,
			 size_t count, uint64_t seq, uint64_t deadline)
{
	for (size_t done = 0; done < count; done++) {
		struct lfx_buf buf = lfx_buf_of_msg(&msgs[done]);
		int ret;

		if (cmd == LFXBUF_IOC_WRITE_BATCH)
			ret = lfx_put(h, &buf, LFX_ALWAYS, NULL, deadline);
		else if (cmd == LFXBUF_IOC_TAKE_BATCH)
			ret = h->calls.take(h, &buf, deadline);
		else
			ret = h->calls.read(h, &buf, LFXBUF_IO_NEXT, seq, deadline);
		lfx_msg_report(&msgs[done], &buf);
		if (ret < 0)
			return done ? (ssize_t)done : ret;
		seq = buf.seq;
		/* Only the first message is waited for. */
		deadline = LFXBUF_NOWAIT;
	}
	return (ssize_t)count;
}

ssize_t lfxbuf_write_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, size_t count,
			   uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);

	if (lfx_lacks(self, LFXBUF_WRITE))
		return lfx_refusal(self, -EBADF);
	return self->calls.write_batch(self, LFXBUF_IOC_WRITE_BATCH, msgs, count, 0, deadline);
}

ssize_t lfxbuf_take_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, size_t count,
			  uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	ssize_t done;

	if (lfx_lacks(self, LFXBUF_TAKE))
		return lfx_refusal(self, -EBADF);
	done = self->calls.take_batch(self, LFXBUF_IOC_TAKE_BATCH, msgs, count, 0, deadline);
	for (ssize_t i = 0; lfx_takes_have_gaps(self) && i < done; i++)
		lfx_gap_before(self, msgs[i].seq);
	return done;
}

ssize_t lfxbuf_read_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, size_t count, uint64_t *seq,
			  uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	ssize_t done;

	if (lfx_inherited(self))
		return -ECHILD;
	/* A kind without sequence numbers refuses the call whatever the rights. */
	if (lfx_can_follow(self) && lfx_lacks(self, LFXBUF_READ))
		return -EBADF;
	done = self->calls.read_batch(self, LFXBUF_IOC_READ_BATCH, msgs, count,
				      lfx_read_position(self, *seq), deadline);
	if (done > 0)
		*seq = msgs[done - 1].seq;
	return done;
}
