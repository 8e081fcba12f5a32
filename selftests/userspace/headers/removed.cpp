// SPDX-License-Identifier: MIT
/* No line of the function may compile. compile-test reads the errors. */
#include <lfxbuf.hpp>

void use(lfx::xbuf<int> &x, lfx::queue<int> &q, lfx::topic<int> &t, lfx::ring<int> &r,
	 lfx::ring<char[]> &lines, std::error_code &error)
{
	*x.loan(error) = 1;
	*q.loan(lfx::forever) = 1;
	*t.loan() = 1;
	*r.reserve() = 1;
	lines.reserve(1)[0] = 'a';
	*r.stage() = 1;
	r.reserve_many(1)[0] = 1;
}
