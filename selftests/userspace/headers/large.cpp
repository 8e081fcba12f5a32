// SPDX-License-Identifier: MIT
/* No call may need a stack frame for a large message, which the compiler checks. Never run. */
#include <lfxbuf.hpp>

struct frame {
	char pixels[1920 * 1080 * 3];
};

struct constructed_frame : frame {
	explicit constructed_frame(char first) : frame{ { first } }
	{
	}
};

template class lfx::detail::channel<frame, LFXBUF_QUEUE>;
template class lfx::topic<frame>;

std::optional<constructed_frame> popped(lfx::ring<constructed_frame> &r)
{
	return r.pop();
}

std::optional<frame> viewed(lfx::xbuf<frame> &x)
{
	return x.view([](const frame &value) { return value; });
}

std::optional<frame> updated(lfx::xbuf<frame> &x, frame &next)
{
	return x.update([&](const std::optional<frame> &) -> const frame & { return next; });
}

frame called(lfx::client<frame, frame> &c, const frame &request)
{
	return c.call(request);
}

bool others(lfx::xbuf<frame> &x, lfx::ring<frame> &r, lfx::queue<frame> &q, frame &own)
{
	auto ignore = [](const frame &) {};

	return x.update(own, [](frame &, bool present) { return present; }) && r.emplace(own) &&
	       q.emplace(own) && r.consume_all(ignore) && q.consume_all(own, ignore);
}
