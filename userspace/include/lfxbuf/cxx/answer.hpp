/* SPDX-License-Identifier: MIT */
/* A response, held where it lies. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_ANSWER_HPP
#define LFXBUF_CXX_ANSWER_HPP

#include <lfxbuf/cxx/call_part.hpp>

namespace lfx {

template <class First, class Second>
class client;
template <class Request, class Response>
class pending_call;

/*
 * A T, or for T[] an array, that stays until this is destroyed or assigned to. So long it counts
 * among its client's calls in flight. It must not outlive the client.
 */
template <class T>
class answer : public detail::incoming<T> {
public:
	answer() noexcept = default;

	answer(answer &&other) noexcept
	{
		*this = std::move(other);
	}

	answer &operator=(answer &&other) noexcept
	{
		if (this != &other) {
			give_back();
			detail::incoming<T>::operator=(other);
			h_ = std::exchange(other.h_, nullptr);
			call_ = other.call_;
			may_have_run_ = other.may_have_run_;
			other.point_at(nullptr, 0);
		}
		return *this;
	}

	~answer()
	{
		give_back();
	}

	/* End the call now, which leaves this empty. */
	void give_back() noexcept
	{
		if (h_ && !lfxbuf_call_end(h_, &call_))
			may_have_run_ = false;
		h_ = nullptr;
		this->point_at(nullptr, 0);
	}

private:
	template <class, class>
	friend class client;
	template <class, class>
	friend class pending_call;

	/* These three are the C calls that lead to the response. */
	int begin_call(lfxbuf *h, deadline until) noexcept
	{
		const int err = lfxbuf_call_begin(h, &call_, until.native());

		h_ = err ? nullptr : h;
		return err;
	}

	int send(std::size_t len) noexcept
	{
		const int err = h_ ? lfxbuf_call_send(h_, &call_, len) : -EALREADY;

		may_have_run_ |= !err;
		return err;
	}

	int wait(lfxbuf_call_error &said, deadline until) noexcept
	{
		const int err =
			h_ ? lfxbuf_call_wait(h_, &call_, &said, until.native()) : -EALREADY;

		if (err == -ECONNREFUSED)
			may_have_run_ = false;
		if (err)
			return err;
		return this->show(call_.response, call_.response_len) ? 0 : -EBADMSG;
	}

	lfxbuf *h_ = nullptr; /* null unless this holds a call */
	struct lfxbuf_call call_ = {};
	bool may_have_run_ = false;
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_ANSWER_HPP */
