// SPDX-License-Identifier: MIT
#include <stdio.h>

#include <lfxbuf.h>

#if __STDC_VERSION__ < 201112L
#error "The target did not ask for C11"
#endif

int main(void)
{
	return puts(lfxbuf_version()) < 0;
}
