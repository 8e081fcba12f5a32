/* SPDX-License-Identifier: MIT */
/* The borrows that an exception has ended on a lossless topic. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_UNFINISHED_HPP
#define LFXBUF_CXX_UNFINISHED_HPP

#include <atomic>
#include <vector>

#include <lfxbuf.h>

namespace lfx::detail {

/*
 * They stay borrowed until the subscriber asks for another message. If it closes instead, its
 * successor starts with them. Any thread may call this, and no call waits or allocates.
 */
class unfinished_borrows {
public:
	explicit unfinished_borrows(std::size_t most) : entries_(most)
	{
	}

	/* False if there is no room, as for what was borrowed before a fork(). */
	bool keep(const struct lfxbuf_borrow &borrow) noexcept
	{
		for (entry &each : entries_) {
			if (each.claimed.exchange(true))
				continue;
			each.borrow = borrow;
			each.filled = true;
			any_ = true;
			return true;
		}
		return false;
	}

	void give_back(lfxbuf *h) noexcept
	{
		if (lfx_likely(!any_.load(std::memory_order_relaxed)))
			return;
		any_ = false;
		for (entry &each : entries_) {
			if (!each.filled.exchange(false))
				continue;

			const struct lfxbuf_borrow borrow = each.borrow;

			each.claimed = false;
			lfxbuf_give_back(h, &borrow);
		}
	}

private:
	struct entry {
		std::atomic<bool> claimed{ false };
		std::atomic<bool> filled{ false };
		struct lfxbuf_borrow borrow = {};
	};

	std::vector<entry> entries_;
	std::atomic<bool> any_{ false };
};

} /* namespace lfx::detail */

#endif /* LFXBUF_CXX_UNFINISHED_HPP */
