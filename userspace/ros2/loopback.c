// SPDX-License-Identifier: MIT
/*
 * Whichever interface Cyclone is given, it listens on all addresses, and no setting changes that.
 * Another machine could then write into the channels. A program's own bind() comes before the
 * C library's, also for the libraries that it uses.
 */
#include <netinet/in.h>
#include <stdbool.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "loopback.h"

static bool confined;

void confine_to_loopback(void)
{
	confined = true;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int bind(int fd, __CONST_SOCKADDR_ARG any_address, socklen_t len)
{
	const struct sockaddr *address = any_address.__sockaddr__;
	struct sockaddr_in6 v6;
	struct sockaddr_in v4;

	if (confined && len >= sizeof(v4) && address->sa_family == AF_INET) {
		v4 = *any_address.__sockaddr_in__;
		if (v4.sin_addr.s_addr == htonl(INADDR_ANY))
			v4.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
		return (int)syscall(SYS_bind, fd, &v4, sizeof(v4));
	}
	if (confined && len >= sizeof(v6) && address->sa_family == AF_INET6) {
		v6 = *any_address.__sockaddr_in6__;
		if (IN6_IS_ADDR_UNSPECIFIED(&v6.sin6_addr))
			v6.sin6_addr = in6addr_loopback;
		return (int)syscall(SYS_bind, fd, &v6, sizeof(v6));
	}
	return (int)syscall(SYS_bind, fd, address, len);
}
