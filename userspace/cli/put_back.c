// SPDX-License-Identifier: MIT
#include "fail.h"
#include "put_back.h"

/* NULL if the name has been removed, or is another channel's by now. */
static struct lfxbuf *open_writer(const struct channel *chan)
{
	struct lfxbuf_stat opened = {};
	struct lfxbuf *h;

	if (lfxbuf_open(&h, chan->stat.name, LFXBUF_WRITE | LFXBUF_NO_MAP, NULL))
		return NULL;
	if (!lfxbuf_stat(h, &opened) && opened.id == chan->stat.id)
		return h;
	lfxbuf_close(h);
	return NULL;
}

/* Returns how many are lost. */
static size_t write_all(const struct channel *chan, struct lfxbuf *h,
			const struct lfxbuf_borrow *messages, size_t count)
{
	size_t lost = 0;

	for (size_t i = 0; i < count; i++) {
		size_t next = is_kind(chan, LFXBUF_STACK) ? count - 1 - i : i;
		int err = lfxbuf_try_write(h, messages[next].data, messages[next].len);
		bool superseded = err == -EAGAIN && is_kind(chan, LFXBUF_XBUF);

		lost += err && !superseded;
	}
	return lost;
}

static const char *messages_are(size_t count)
{
	return count == 1 ? "message is" : "messages are";
}

char *put_back(const struct channel *chan, const struct lfxbuf_borrow *messages, size_t count)
{
	struct lfxbuf *h = open_writer(chan);
	size_t lost = h ? write_all(chan, h, messages, count) : count;
	bool overtaken = h && is_kind(chan, LFXBUF_QUEUE) && lfxbuf_fill(h) > (int64_t)count;

	lfxbuf_close(h);
	if (lost)
		return text_of("%zu taken %s lost, since '%s' %s", lost, messages_are(lost),
			       chan->stat.name,
			       h ? "has no room any more" : "cannot be opened again");
	if (overtaken)
		return text_of("%zu taken %s back in '%s', behind later ones", count,
			       messages_are(count), chan->stat.name);
	return NULL;
}
