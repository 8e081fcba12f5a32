// SPDX-License-Identifier: MIT
/* None of these channels may compile. compile-test reads the errors. */
#include <lfxbuf.hpp>

/* A compiler complains of each struct only once. */
template <int>
struct image {
	std::uint32_t width, height;
	std::uint8_t pixels[];
};

/* As "lfxbuf type --c" prints a type whose only field is unbounded. */
struct text {
	char letters[0];
};

void use(int descriptor)
{
	lfx::xbuf<image<1>> x(descriptor);
	lfx::ring<image<2>> r(descriptor);
	lfx::queue<image<3>> q(descriptor);
	lfx::stack<image<4>> s(descriptor);
	lfx::history<image<5>> h(descriptor);
	lfx::topic<image<6>> t(descriptor);
	lfx::topic<image<7>[]> several(descriptor);
	lfx::topic<text> lines(descriptor);
}
