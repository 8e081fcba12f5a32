// SPDX-License-Identifier: MIT
/* A ring's calls in C and in C++, for compile-test to compare their code. Never run. */
#include <lfxbuf.hpp>

extern "C" {

/* C++ names the channel in an error, so C too must keep its handle for that. */
[[noreturn]] void report_error(lfxbuf *h, int err);

bool push_c(lfxbuf *const *handle, std::uint64_t value)
{
	lfxbuf *h = *handle;
	const int err = lfxbuf_push(h, &value, sizeof(value), LFXBUF_NOWAIT);

	if (err && err != -EAGAIN)
		report_error(h, err);
	return !err;
}

bool push_cxx(lfx::ring<std::uint64_t> &ring, std::uint64_t value)
{
	return ring.push(value);
}

bool loan_c(lfxbuf *const *handle, std::uint64_t value)
{
	lfxbuf *h = *handle;
	void *room = nullptr;
	int err = lfxbuf_reserve(h, &room, sizeof(value), LFXBUF_NOWAIT);

	if (lfx_likely(!err)) {
		*static_cast<std::uint64_t *>(room) = value;
		err = lfxbuf_commit(h, sizeof(value));
	}
	if (err && err != -EAGAIN)
		report_error(h, err);
	return !err;
}

bool loan_cxx(lfx::ring<std::uint64_t> &ring, std::uint64_t value)
{
	auto record = ring.loan_begin();

	if (!record)
		return false;
	*record = value;
	record.publish();
	return true;
}

std::uint64_t pop_c(lfxbuf *const *h)
{
	std::uint64_t value;

	// NOLINTNEXTLINE(clang-analyzer-core.uninitialized.UndefReturn): a pop that succeeds sets it.
	return lfxbuf_pop(*h, &value, sizeof(value), LFXBUF_NOWAIT) < 0 ? 0 : value;
}

std::uint64_t pop_cxx(lfx::ring<std::uint64_t> &ring)
{
	return ring.pop().value_or(0);
}
}
