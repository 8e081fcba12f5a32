/* SPDX-License-Identifier: MIT */
/* Arrays of messages through the C batch calls. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_BATCH_HPP
#define LFXBUF_CXX_BATCH_HPP

#include <cstring>

#include <lfxbuf/cxx/message.hpp>

namespace lfx::detail {

/* The C calls need a description of each message. So many of those stand on the stack. */
inline constexpr std::size_t batch_chunk = 64;

/* Move those of @count messages that are a whole T to the front, and return their number. */
template <class T>
std::size_t keep_whole(T *items, const lfxbuf_msg *msgs, std::size_t count) noexcept
{
	std::size_t kept = 0;

	for (std::size_t i = 0; i < count; i++) {
		if (msgs[i].len != sizeof(T))
			continue;
		if (kept != i)
			std::memcpy(static_cast<void *>(items + kept), items + i, sizeof(T));
		kept++;
	}
	return kept;
}

/*
 * Write @items if they are const, and otherwise read into them. @call(msgs, count, deadline)
 * is the C call. As there, only the first message waits, and an error of a later one is left
 * for the next batch to report.
 */
template <class T, class Call>
std::size_t run_batch(lfxbuf *h, slice<T> items, deadline until, on_error errors, Call call)
{
	lfxbuf_msg msgs[batch_chunk];
	std::size_t done = 0;

	do {
		std::size_t left = items.size() - done;
		std::size_t count = left < batch_chunk ? left : batch_chunk;

		for (std::size_t i = 0; i < count; i++)
			msgs[i] = lfxbuf_msg_of(items.data() + done + i, sizeof(T));

		ssize_t ret = call(msgs, count, (done ? nowait : until).native());

		if (ret < 0) {
			if (!done)
				report_unless_waiting(h, ret, errors);
			break;
		}

		auto moved = static_cast<std::size_t>(ret);
		std::size_t whole = moved;

		if constexpr (!std::is_const_v<T>)
			whole = keep_whole(items.data() + done, msgs, moved);
		done += whole;
		if (whole < moved)
			report_bad_length(h, errors, done);
		if (whole < count)
			break;
	} while (done < items.size());
	return done;
}

} /* namespace lfx::detail */

#endif /* LFXBUF_CXX_BATCH_HPP */
