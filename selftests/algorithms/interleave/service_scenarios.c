// SPDX-License-Identifier: MIT
/*
 * A service's scripts, a letter a call. Those that find no call to act on do nothing.
 *
 *	a client				a server
 *	c  call					a  accept
 *	k  call, with too little room		r  reply to the oldest that it holds
 *	b  begin, and fill in the request	i  likewise, in place
 *	s  send the oldest that is not sent	x  likewise, with an error
 *	n  send the newest			q  ask whether that one is abandoned
 *	w  wait for the oldest without news	d  reply again, through a copy
 *	P  sleep until any has news		!  nothing, but it is a server
 *	e  end the oldest
 *	z  end the newest			either
 *	u  send again, through a copy		-  close the handle
 *	y  end again, through a copy
 *
 * A, B, C, K and W sleep, with a deadline that comes when nothing else can run. The signs @, ^, =
 * and + are as in scenario.h, and so is .then. With % a script follows the one before it as with +,
 * but gets its file, which a supervisor has kept open.
 */
#include <lfxbuf/abi.h>

#include "scenario.h"

#define CALLS(n) .kind = LFXBUF_SERVICE, .count = n

const struct scenario service_scenarios[] = {
	{ "service-call", CALLS(1), .scripts = { "@cc", "@arar" } },
	{ "service-in-place", CALLS(1), .scripts = { "@bswebswe", "@aiai" } },
	{ "service-errors", CALLS(1), .scripts = { "@cbswe", "@axax" } },
	{ "service-short-room", CALLS(1), .scripts = { "@kk", "@ar" } },
	{ "service-give-up", CALLS(1), .then = "0bs", .scripts = { "@e", "@aqi" }, .depth = 1 },
	{ "service-copies", CALLS(1), .scripts = { "@bsuwebys", "@ardad" } },
	{ "service-limit", CALLS(3), .in_flight = 2, .scripts = { "@bbbcebcc", "@!" } },
	{ "service-limit-threads", CALLS(2), .in_flight = 1, .scripts = { "@cb", "=cb", "@!" } },
	{ "service-server-threads", CALLS(2), .then = "0bsbs", .scripts = { "@ww", "@ar", "=ar" },
	  .depth = -1 },
	{ "service-gives-up", CALLS(2), .then = "0bs", .scripts = { "@bse", "@b", "@a" },
	  .tries = 2 },

	/* A call goes to its next client, by each way in which it can become idle. */
	{ "service-reuse-unsent", CALLS(1), .scripts = { "@be", "@be", "@!" } },
	{ "service-reuse-finished", CALLS(1), .scripts = { "@c", "@bsw", "@arar" }, .depth = -1 },
	{ "service-reuse-answered", CALLS(1), .then = "0bs", .scripts = { "@we", "@bs", "@ai" } },
	{ "service-reuse-abandoned", CALLS(1), .then = "0bs2a", .scripts = { "@e", "@bs", "@i" } },
	/* The server looks; the client makes another request in the same call; the server swaps. */
	{ "service-aba", CALLS(2), .then = "0bs", .scripts = { "@ebbns", "@a" } },

	{ "service-order", CALLS(2), .then = "0bb", .scripts = { "@ss", "@aa" }, .depth = 1 },
	{ "service-order-reversed", CALLS(2), .then = "0bb", .scripts = { "@ns", "@aa" } },
	{ "service-order-servers", CALLS(2), .then = "0bb", .scripts = { "@ss", "@a", "@a" } },
	{ "service-order-clients", CALLS(2), .then = "0b1b", .scripts = { "@s", "@s", "@aa" } },
	/* The first scan finds a request that then ends. The second finds one with a like word. */
	{ "service-order-same-word", CALLS(3), .then = "0bbbn", .scripts = { "@zss", "@a" } },
	{ "service-order-same-call", CALLS(2), .then = "0bbn", .scripts = { "@zbss", "@a" } },
	{ "service-order-withdrawn", CALLS(2), .then = "0bb", .scripts = { "@sns", "@!-", "^a" } },
	/* There is always a request, or a free call, but never where the scan is. */
	{ "service-empty", CALLS(2), .then = "0bbn", .scripts = { "@sz", "@a" }, .depth = 1 },
	{ "service-empty-servers", CALLS(2), .then = "0bsb", .scripts = { "@s", "@a", "@a" } },
	{ "service-full", CALLS(2), .then = "0b", .scripts = { "@e", "@b", "@b", "@!" } },
	{ "service-full-moved", CALLS(2), .then = "0bbe", .scripts = { "@eb", "@b", "@!" } },

	{ "service-no-server", CALLS(1), .scripts = { "@cbsw", "^ar" } },
	{ "service-last-server", CALLS(1), .then = "0b", .scripts = { "@sw", "@!-" }, .depth = 1 },
	{ "service-last-server-call", CALLS(1), .scripts = { "@cc", "@!-" } },
	{ "service-next-server", CALLS(1), .then = "0b", .scripts = { "@sw", "@!-", "^ar" } },
	{ "service-other-server", CALLS(2), .then = "0bsbs2a", .scripts = { "@ww", "@a-", "@r" } },
	{ "service-server-stays", CALLS(1), .then = "0bs", .scripts = { "@w", "@!-", "@a" } },
	{ "service-both-leave", CALLS(1), .then = "0bs", .scripts = { "@w-", "@a-" }, .depth = 1 },

	{ "service-wake-call", CALLS(1), .scripts = { "@C", "@Ar" } },
	{ "service-wake-spinning", CALLS(1), .spins = 3, .scripts = { "@C", "@Ar" } },
	{ "service-wake-servers", CALLS(2), .then = "0bb", .scripts = { "@ss", "@A", "@A" },
	  .depth = -1 },
	{ "service-wake-clients", CALLS(2), .then = "0bs1bs2aa", .scripts = { "@W", "@W", "@rx" },
	  .depth = -1 },
	{ "service-wake-threads", CALLS(2), .then = "0bs1bs2aa", .scripts = { "@W", "=W", "@rr" },
	  .depth = -1 },
	{ "service-wake-poll", CALLS(2), .then = "0bs1bs2aa", .scripts = { "@PwP", "@w", "@rr" } },
	{ "service-wake-room", CALLS(1), .then = "0b", .scripts = { "@e", "@B", "@!" } },
	{ "service-wake-room-finished", CALLS(1), .scripts = { "@C", "@B", "@Ar" }, .depth = -1 },
	{ "service-wake-room-abandoned", CALLS(1), .then = "0bs1a0e", .scripts = { "@B", "@r" } },
	{ "service-wake-no-server", CALLS(1), .then = "0bs", .scripts = { "@W", "@B", "@!-" },
	  .depth = -1 },

	{ "death-service-client", CALLS(1), .scripts = { "@bswe", "+c", "@aiar" }, .deaths = 1 },
	{ "death-service-caller", CALLS(2), .scripts = { "@c", "+bsw", "@arar" }, .deaths = 1 },
	{ "death-service-client-beside", CALLS(2), .then = "2bs",
	  .scripts = { "@bs", "+", "@we", "@ar" }, .deaths = 1, .depth = -1 },
	{ "death-service-server", CALLS(1), .scripts = { "@ar", "+ar", "@bswec" }, .deaths = 1 },
	{ "death-service-last-server", CALLS(2), .then = "2bsb", .scripts = { "@ar", "+", "@sww" },
	  .deaths = 1 },
	{ "death-service-server-beside", CALLS(2), .then = "3bsbs",
	  .scripts = { "@ar", "+", "@ar", "@wee" }, .deaths = 1, .depth = -1 },
	{ "death-service-both", CALLS(1), .scripts = { "@bswe", "+c", "@ai", "+ar" }, .deaths = 2,
	  .depth = -1 },
	{ "death-service-successor", CALLS(2), .then = "3bsbs",
	  .scripts = { "@ar", "+ar", "+ar", "@wwe" }, .deaths = 2, .depth = -1 },
	{ "death-service-supervised", CALLS(2), .then = "0bs",
	  .scripts = { "@bsw", "%bsw", "@ar", "%ar" }, .deaths = 2, .depth = -1 },
	{ "death-service-wake-answer", CALLS(1), .scripts = { "@Ar", "+", "@C" }, .deaths = 1 },
	{ "death-service-wake-room", CALLS(1), .then = "0bs",
	  .scripts = { "@We", "+", "@B", "@ar" }, .deaths = 1, .depth = -1 },
	{ "death-service-wake-successor", CALLS(1), .scripts = { "@Ar", "%Ar", "@C" }, .deaths = 1,
	  .depth = -1 },
	{ 0 },
};
