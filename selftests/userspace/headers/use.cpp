// SPDX-License-Identifier: MIT
/* Every template of the C++ layer, since one that is not used gives few warnings. Never run. */
#include <lfxbuf.hpp>

#ifndef MESSAGE
#define MESSAGE std::uint64_t
#endif

using message = MESSAGE;

template class lfx::detail::channel<message, LFXBUF_XBUF>;
template class lfx::guard<const message>;
template class lfx::loaned<message>;
template class lfx::loaned<message, lfx::detail::ring_loan>;
template class lfx::xbuf<message>;
template class lfx::ring<message>;
template class lfx::queue<message>;
template class lfx::stack<message>;
template class lfx::history<message>;
template class lfx::topic<message>;
template class lfx::borrowed<message>;
template class lfx::client<message, message>;
template class lfx::server<message, message>;
template class lfx::pending_call<message, message>;
template class lfx::accepted_call<message, message>;

struct members {
	std::array<double, 3> position;
	char name[8];
};

extern const lfxbuf_member listed[] = { LFXBUF_MEMBER(members, position),
					LFXBUF_MEMBER(members, name) };

bool use(lfx::xbuf<message> &x)
{
	return x.update([](std::optional<message> old) { return old; }) &&
	       x.view([](const message &value) { return value; }) &&
	       x.take(std::chrono::seconds(1)) && x.take(std::chrono::steady_clock::now());
}

bool use(lfx::ring<message> &r, lfx::queue<message> &q, lfx::stack<message> &t)
{
	auto ignore = [](const message &) {};

	r.loan_begin().stage();
	q.loan_begin().publish();
	return r.emplace() && q.emplace() && r.consume_all(ignore) && q.consume_all(ignore) &&
	       t.consume_all(ignore) && lfx::try_open<lfx::stack<message>>("name", LFXBUF_READ);
}

bool use(lfx::ring<int[]> &r, lfx::topic<int[]> &t, lfx::slice<int> values)
{
	r.loan_begin(2).shrink(1);
	return r.push(values) && r.pop(values, lfx::no_deadline) && r.peek() && t.loan_begin(2) &&
	       t.read(values) && t.borrow().size();
}

bool use(lfx::client<int[], int[]> &c, lfx::server<int[], int[]> &s, lfx::slice<int> values)
{
	auto call = c.call_begin();
	auto work = s.accept();

	return c.call(values) && call.request_for_overwrite(1).size() && work.response(1).size() &&
	       lfx::try_open<lfx::server<message, message>>("name");
}

/* Braces after the flags are the parameters, and never a deadline. */
lfx::queue<int[]> with_size(const char *name)
{
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
	return lfx::queue<int[]>(name, LFXBUF_CREATE, { 64 });
}
