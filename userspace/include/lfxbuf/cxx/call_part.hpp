/* SPDX-License-Identifier: MIT */
/* A request or a response, where it lies in a call. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_CALL_PART_HPP
#define LFXBUF_CXX_CALL_PART_HPP

#include <lfxbuf/cxx/loaned.hpp>

namespace lfx::detail {

/* What a call shows of the message that @from holds: a reference, or for an array a slice. */
template <class T>
decltype(auto) shown_part(const held<T> &from) noexcept
{
	if constexpr (std::is_array_v<T>)
		return slice<std::remove_extent_t<T>>(from.data(), from.size());
	else
		return *from;
}

/* The part that the other side has built. */
template <class T>
class incoming : public held<const T> {
protected:
	/* False, and this is empty, if the bytes are no T. */
	bool show(const void *data, std::size_t len) noexcept
	{
		const bool whole = message<T>::is_whole(data, len);

		this->point_at(whole ? data : nullptr, whole ? len : 0);
		return whole;
	}
};

/* The part that this side builds. It gets its zeros or defaults when it is first asked for. */
template <class T>
class outgoing : public held<T> {
public:
	void give_room(lfxbuf *h, void *room, std::size_t size) noexcept
	{
		h_ = h;
		room_ = room;
		size_ = size;
	}

	/* From now on the room is the other side's. */
	void end() noexcept
	{
		this->point_at(nullptr, 0);
		room_ = nullptr;
	}

	/* There is no empty reference, so an error cannot go to an error code. */
	LFX_ERROR_ABI decltype(auto) fields(contents wanted)
	{
		if (!room_)
			throw_or_abort(EALREADY, why_no_room);
		start_once(wanted);
		return shown_part<T>(*this);
	}

	/* Give an array @count elements. Those that it has stay. It is as before after an error. */
	template <class Element = std::remove_extent_t<T>>
	slice<Element> resize(std::size_t count, contents wanted, on_error errors)
	{
		const std::size_t len = message<T>::filled_length(count), before = this->length();

		if (!room_) {
			report(nullptr, EALREADY, errors, why_no_room);
			return {};
		}
		if (len > size_) {
			report(h_, EMSGSIZE, errors, "So many elements do not fit in the call");
			return {};
		}
		if (wanted == contents::zeros && len > before)
			start_afresh<T>(static_cast<char *>(room_) + before, len - before);
		this->point_at(room_, len);
		return shown_part<T>(*this);
	}

	/* The bytes to send. No service accepts the length of a message whose claim has failed. */
	std::size_t finished_length()
	{
		start_once(contents::zeros);
		return this->length();
	}

private:
	static constexpr const char *why_no_room =
		"The call is empty, or that part of it has been sent";

	void start_once([[maybe_unused]] contents wanted)
	{
		if (*this || !room_)
			return;
		if constexpr (has_spans<T>) {
			this->start(h_, room_, size_);
		} else {
			this->point_at(room_, 0);
			if (wanted == contents::zeros)
				start_afresh<T>(room_, this->length());
		}
	}

	lfxbuf *h_ = nullptr; /* for the texts of errors */
	void *room_ = nullptr;
	std::size_t size_ = 0;
};

} /* namespace lfx::detail */

#endif /* LFXBUF_CXX_CALL_PART_HPP */
