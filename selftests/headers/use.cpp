// SPDX-License-Identifier: MIT
/* Every template of the C++ layer, since one that is not used gives few warnings. Never run. */
#include <lfxbuf.hpp>

#ifndef MESSAGE
#define MESSAGE std::uint64_t
#endif

using message = MESSAGE;

template class lfx::detail::channel<message, LFXBUF_XBUF>;
template class lfx::guard<message>;
template class lfx::xbuf<message>;
template class lfx::ring<message>;
template class lfx::queue<message>;
template class lfx::stack<message>;
template class lfx::history<message>;

bool use(lfx::xbuf<message> &x)
{
	return x.update([](std::optional<message> old) { return old; }) &&
	       x.view([](const message &value) { return value; }) &&
	       x.take(std::chrono::seconds(1)) && x.take(std::chrono::steady_clock::now());
}
