// SPDX-License-Identifier: MIT
#include <cstdio>

#include <lfxbuf.hpp>

int main()
{
	return std::puts(lfxbuf_version()) < 0;
}
