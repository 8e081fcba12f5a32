// SPDX-License-Identifier: MIT
/* For size-test: a ring's calls alone, and behind a class such as a user writes. */
#include <cstdlib>

#include <lfxbuf.h>

extern "C" int push_alone(lfxbuf *h, uint64_t item)
{
	return lfxbuf_try_push(h, &item, sizeof(item));
}

extern "C" ssize_t pop_alone(lfxbuf *h, uint64_t *item)
{
	return lfxbuf_try_pop(h, item, sizeof(*item));
}

struct wrapper {
	lfxbuf *h;

	void push(uint64_t item) const
	{
		if (lfxbuf_push(h, &item, sizeof(item), LFXBUF_FOREVER))
			abort();
	}

	uint64_t pop() const
	{
		uint64_t item = 0;

		if (lfxbuf_pop(h, &item, sizeof(item), LFXBUF_FOREVER) != sizeof(item))
			abort();
		return item;
	}
};

/* Each is called from several places, since one call alone is inlined whatever its size. */
void forward(wrapper from, wrapper to)
{
	for (uint64_t item = from.pop(); item; item = from.pop())
		to.push(item);
	to.push(0);
}

void add_pair(wrapper from, wrapper to)
{
	to.push(from.pop() + from.pop());
}
