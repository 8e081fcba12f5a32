// SPDX-License-Identifier: MIT
/* scenario.h has the key to the scripts. */
#include <lfxbuf/abi.h>

#include "scenario.h"

#define XBUF .kind = LFXBUF_XBUF, .count = 1
#define FIXED_RING(n) .kind = LFXBUF_RING, .count = n, .writers = 1, .flags = LFXBUF_FIXED
#define RING(n) .kind = LFXBUF_RING, .count = n, .writers = 1
#define QUEUE(n) .kind = LFXBUF_QUEUE, .count = n
#define OVERWRITING(n) QUEUE(n), .flags = LFXBUF_OVERWRITE
#define STACK(n) .kind = LFXBUF_STACK, .count = n
#define HISTORY(n) .kind = LFXBUF_HISTORY, .count = n
#define FREE_LIST STACK(1), .writers = 1 /* three nodes */

const struct scenario scenarios[] = {
	{ "xbuf-read", XBUF, .scripts = { "@www", "@rr" }, .deep = true },
	{ "xbuf-view", XBUF, .scripts = { "@www", "@vv" }, .deep = true },
	{ "xbuf-take", XBUF, .scripts = { "@www", "@tt" }, .deep = true },
	{ "xbuf-takers", XBUF, .before = "w", .scripts = { "@ww", "@t", "st" } },
	{ "xbuf-writers", XBUF, .scripts = { "@ww", "ww", "@nn" } },
	{ "xbuf-try-write", XBUF, .scripts = { "@yy", "y", "@tr" } },
	{ "xbuf-write-if", XBUF, .scripts = { "@ri", "ri", "@it" } },
	{ "xbuf-exchange", XBUF, .scripts = { "@xxx", "xx" } },
	{ "xbuf-exchange-take", XBUF, .before = "w", .scripts = { "@xw", "x", "t" } },
	{ "xbuf-borrowed", XBUF, .scripts = { "ww", "wy", "tr" } },
	{ "xbuf-gives-up", XBUF, .scripts = { "@xw", "@wx", "t" }, .tries = 1 },
	{ "xbuf-heir", XBUF, .scripts = { "@ww", "+ww", "@rt" }, .writers = 1 },
	{ "xbuf-heir-exchange", XBUF, .scripts = { "@wx", "+yx", "@v" }, .writers = 1 },

	{ "pool-2", XBUF, .scripts = { "gpgp", "gpgp" }, .deep = true },
	{ "pool-3", XBUF, .scripts = { "gpgp", "gpgp", "gp" } },

	{ "ring-fixed", FIXED_RING(2), .scripts = { "@wwww", "@trtt" }, .deep = true },
	{ "ring-of-one", FIXED_RING(1), .scripts = { "@www", "@ttt" }, .deep = true },
	{ "ring-variable", RING(2), .scripts = { "@wwww", "@tstt" }, .deep = true },
	{ "ring-hang-up", RING(2), .scripts = { "@wwh", "@ttt" }, .deep = true },
	{ "ring-producer-heir", RING(2), .scripts = { "@ww", "+ww", "@ttt" } },
	{ "ring-consumer-heir", FIXED_RING(2), .scripts = { "@tt", "+tt", "@wwww" } },

	{ "wake-xbuf", XBUF, .scripts = { "@w", "@N", "N" } },
	{ "wake-xbuf-take", XBUF, .scripts = { "w", "@T" }, .deep = true },
	{ "wake-ring", FIXED_RING(2), .scripts = { "@w", "@T" }, .deep = true },
	{ "wake-ring-unfenced", FIXED_RING(8), .scripts = { "@wwwww", "@TTTTT" } },
	{ "wake-ring-both", FIXED_RING(2), .scripts = { "@WWWWW", "@TTTTT" } },
	{ "wake-ring-hang-up", RING(4), .scripts = { "@wwwh", "@TTTT" } },
	{ "wake-queue", QUEUE(1), .scripts = { "WW", "TT" } },
	{ "wake-queue-takers", QUEUE(2), .scripts = { "ww", "T", "T" } },
	{ "wake-stack", STACK(1), .scripts = { "WW", "TT" } },
	{ "wake-history", HISTORY(2), .scripts = { "ww", "@NN" } },

	{ "queue-pair", QUEUE(2), .scripts = { "wwww", "trt" } },
	{ "queue-of-one", QUEUE(1), .scripts = { "ww", "tt", "t" } },
	{ "queue-writers", QUEUE(2), .scripts = { "ww", "w", "tt" } },
	{ "queue-takers", QUEUE(2), .before = "ww", .scripts = { "st", "rt", "w" } },
	{ "queue-mixed", QUEUE(2), .before = "w", .scripts = { "wwt", "ttw" } },
	{ "queue-refill", QUEUE(1), .before = "w", .scripts = { "t", "wtw" }, .deep = true },
	{ "queue-gives-up", QUEUE(2), .scripts = { "wt", "wt" }, .tries = 1 },
	{ "queue-evict", OVERWRITING(2), .before = "w", .scripts = { "xxx", "trt" } },
	{ "queue-evict-one", OVERWRITING(1), .scripts = { "xx", "x", "t" } },
	{ "queue-evict-try", OVERWRITING(2), .before = "ww", .scripts = { "ww", "y", "tt" } },

	{ "stack-pair", STACK(2), .scripts = { "www", "trt" } },
	{ "stack-mixed", STACK(2), .before = "w", .scripts = { "wt", "tw", "r" } },
	{ "stack-full", STACK(1), .scripts = { "wtw", "ws" } },
	/* A node that was on top comes back with a height at which the stack would be full. */
	{ "stack-height", STACK(2), .before = "w", .scripts = { "wt", "tgwpw" } },
	{ "stack-peek", STACK(2), .before = "w", .scripts = { "tww", "rr" }, .deep = true },
	{ "stack-gives-up", STACK(2), .before = "w", .scripts = { "twt", "wtw" }, .tries = 1 },
	{ "free-list", FREE_LIST, .scripts = { "gpgp", "gp", "gp" } },
	{ "free-list-strays", FREE_LIST, .scripts = { "gp", "gggpg" }, .tries = 1, .deep = true },
	{ "free-list-claims", FREE_LIST, .scripts = { "gp", "ggg", "gg" }, .tries = 1 },

	{ "history-follow", HISTORY(2), .scripts = { "wwww", "@nnn" } },
	{ "history-newest", HISTORY(2), .before = "w", .scripts = { "www", "@rar" } },
	{ "history-writers", HISTORY(2), .scripts = { "ww", "w", "nr" } },
	{ "history-of-one", HISTORY(1), .scripts = { "ww", "w", "@r" } },

	/* The first caller looks; the other brings the same slot back under it; the first swaps. */
	{ "aba-xbuf", XBUF, .before = "w", .scripts = { "t", "ww" }, .unnumbered = true },
	{ "aba-queue-take", QUEUE(1), .before = "w", .scripts = { "t", "twtw" } },
	{ "aba-queue-write", QUEUE(1), .scripts = { "w", "wtwt" } },
	{ "aba-stack", STACK(3), .before = "ww", .scripts = { "t", "tw" } },
	{ "aba-free-list", FREE_LIST, .scripts = { "g", "ggp" } },
	{ 0 },
};
