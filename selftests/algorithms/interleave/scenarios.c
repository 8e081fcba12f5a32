// SPDX-License-Identifier: MIT
/* scenario.h has the key to the scripts. */
#include <lfxbuf/abi.h>

#include "scenario.h"

#define XBUF .kind = LFXBUF_XBUF, .count = 1
#define SOLE XBUF, .flags = LFXBUF_SOLE_WRITER
#define FIXED_RING(n) .kind = LFXBUF_RING, .count = n, .writers = 1, .flags = LFXBUF_FIXED
#define RING(n) .kind = LFXBUF_RING, .count = n, .writers = 1
#define QUEUE(n) .kind = LFXBUF_QUEUE, .count = n
#define OVERWRITING(n) QUEUE(n), .flags = LFXBUF_OVERWRITE
#define STACK(n) .kind = LFXBUF_STACK, .count = n
#define HISTORY(n) .kind = LFXBUF_HISTORY, .count = n
#define MAPPED(n) QUEUE(n), .flags = LFXBUF_MAPPED
#define MAPPED_OVERWRITING(n) QUEUE(n), .flags = LFXBUF_MAPPED | LFXBUF_OVERWRITE
#define TOPIC(n) .kind = LFXBUF_TOPIC, .count = n
#define LOSSLESS(n) TOPIC(n), .flags = LFXBUF_LOSSLESS
#define ONE_LANE .writers = 1
#define FREE_LIST STACK(1), .writers = 1 /* three nodes */

const struct scenario scenarios[] = {
	{ "xbuf-read", XBUF, .scripts = { "@www", "@rr" }, .depth = 1 },
	{ "xbuf-view", XBUF, .scripts = { "@www", "@vv" }, .depth = 1 },
	{ "xbuf-take", XBUF, .scripts = { "@www", "@tt" }, .depth = 1 },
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

	{ "sole-read", SOLE, .before = "w", .scripts = { "@www", "@rr" }, .depth = 1 },
	{ "sole-view", SOLE, .scripts = { "@www", "@vv" }, .depth = 1 },
	{ "sole-follow", SOLE, .before = "w", .scripts = { "@www", "nn" }, .timed = true,
	  .depth = 1 },
	{ "sole-conditions", SOLE, .scripts = { "@yyrix", "@r" } },
	{ "sole-small", SOLE, .size = 32, .scripts = { "@ww", "@rr" } },
	{ "sole-small-timed", SOLE, .size = 32, .scripts = { "@ww", "@nn" }, .timed = true },

	{ "pool-2", XBUF, .scripts = { "gpgp", "gpgp" }, .depth = 1 },
	{ "pool-3", XBUF, .scripts = { "gpgp", "gpgp", "gp" } },

	{ "ring-fixed", FIXED_RING(2), .scripts = { "@wwww", "@trtt" }, .depth = 1 },
	/* The first record ends the lap, and the window goes on beyond it. */
	{ "ring-window", FIXED_RING(2), .size = RECORD, .scripts = { "@wwwww", "@tttt" } },
	{ "ring-window-word", FIXED_RING(3), .size = WORD, .scripts = { "@wwwww", "@tttt" } },
	{ "ring-of-one", FIXED_RING(1), .scripts = { "@www", "@ttt" }, .depth = 1 },
	{ "ring-variable", RING(2), .scripts = { "@wwww", "@tstt" }, .depth = 1 },
	{ "ring-hang-up", RING(2), .scripts = { "@wwh", "@ttt" }, .depth = 1 },
	{ "ring-consumer-leaves", FIXED_RING(8), .scripts = { "@wcwww", "r" } },
	{ "ring-onlooker", FIXED_RING(1), .scripts = { "@ww", "@t", "r" }, .depth = 1 },
	{ "ring-onlooker-variable", RING(1), .scripts = { "@ww", "@tt", "r" } },
	{ "ring-producer-heir", RING(2), .scripts = { "@ww", "+ww", "@ttt" } },
	{ "ring-consumer-heir", FIXED_RING(2), .scripts = { "@tt", "+tt", "@wwww" } },

	{ "wake-xbuf", XBUF, .scripts = { "@w", "@N", "N" } },
	{ "wake-xbuf-take", XBUF, .scripts = { "w", "@T" }, .depth = 1 },
	{ "wake-sole", SOLE, .scripts = { "@w", "@N" }, .depth = 1 },
	{ "wake-sole-unfenced", SOLE, .size = 32, .then = "0ww1n", .scripts = { "@w", "@N" },
	  .depth = 1 },
	{ "wake-ring-window", FIXED_RING(3), .size = WORD, .scripts = { "@www", "@TTT" } },
	{ "wake-ring-window-room", FIXED_RING(2), .size = WORD, .then = "0ww",
	  .scripts = { "@WW", "@tt" } },
	{ "wake-ring", FIXED_RING(2), .scripts = { "@w", "@T" }, .depth = 1 },
	{ "wake-ring-unfenced", FIXED_RING(8), .scripts = { "@wwwww", "@TTTTT" } },
	{ "wake-ring-both", FIXED_RING(2), .scripts = { "@WWWWW", "@TTTTT" } },
	{ "wake-ring-hang-up", RING(4), .scripts = { "@wwwh", "@TTTT" } },
	{ "wake-ring-onlooker", FIXED_RING(2), .scripts = { "@ww", "@T", "R" } },
	{ "wake-ring-leaves-fenced", FIXED_RING(8), .scripts = { "@wcwww", "R" }, .depth = 1 },
	{ "wake-ring-leaves-unfenced", FIXED_RING(8), .scripts = { "@wwcwww", "R" }, .depth = 1 },
	{ "wake-queue", QUEUE(1), .scripts = { "WW", "TT" } },
	{ "wake-queue-takers", QUEUE(2), .scripts = { "ww", "T", "T" }, .dear = true },
	{ "wake-stack", STACK(1), .scripts = { "WW", "TT" } },
	{ "wake-history", HISTORY(2), .scripts = { "ww", "@NN" } },

	{ "queue-pair", QUEUE(2), .scripts = { "wwww", "trt" } },
	{ "queue-of-one", QUEUE(1), .scripts = { "ww", "tt", "t" } },
	{ "queue-writers", QUEUE(2), .scripts = { "ww", "w", "tt" } },
	{ "queue-takers", QUEUE(2), .before = "ww", .scripts = { "st", "rt", "w" } },
	{ "queue-mixed", QUEUE(2), .before = "w", .scripts = { "wwt", "ttw" } },
	{ "queue-refill", QUEUE(1), .before = "w", .scripts = { "t", "wtw" }, .depth = 1 },
	{ "queue-gives-up", QUEUE(2), .scripts = { "wt", "wt" }, .tries = 1 },
	{ "queue-evict", OVERWRITING(2), .before = "w", .scripts = { "xxx", "trt" } },
	{ "queue-evict-one", OVERWRITING(1), .scripts = { "xx", "x", "t" }, .dear = true },
	{ "queue-evict-try", OVERWRITING(2), .before = "ww", .scripts = { "ww", "y", "tt" },
	  .dear = true },

	{ "stack-pair", STACK(2), .scripts = { "www", "trt" } },
	{ "stack-mixed", STACK(2), .before = "w", .scripts = { "wt", "tw", "r" } },
	{ "stack-full", STACK(1), .scripts = { "wtw", "ws" } },
	/* A node that was on top comes back with a height at which the stack would be full. */
	{ "stack-height", STACK(2), .before = "w", .scripts = { "wt", "tgwpw" } },
	{ "stack-peek", STACK(2), .before = "w", .scripts = { "tww", "rr" }, .depth = 1 },
	{ "stack-gives-up", STACK(2), .before = "w", .scripts = { "twt", "wtw" }, .tries = 1 },
	{ "free-list", FREE_LIST, .scripts = { "gpgp", "gp", "gp" } },
	{ "free-list-strays", FREE_LIST, .scripts = { "gp", "gggpg" }, .tries = 1, .depth = 1 },
	{ "free-list-claims", FREE_LIST, .scripts = { "gp", "ggg", "gg" }, .tries = 1 },

	{ "history-follow", HISTORY(2), .scripts = { "wwww", "@nnn" } },
	{ "history-newest", HISTORY(2), .before = "w", .scripts = { "www", "@rar" } },
	{ "history-writers", HISTORY(2), .scripts = { "ww", "w", "nr" }, .dear = true },
	{ "history-of-one", HISTORY(1), .scripts = { "ww", "w", "@r" }, .dear = true },

	/* A hint is as far behind as it can be, and the next call raises it beside a search. */
	{ "ends-newest-of-one", HISTORY(1), .before = "www", .scripts = { "www", "uu" },
	  .span = 4 },
	{ "ends-newest-of-three", HISTORY(3), .before = "www", .scripts = { "w", "w", "u" },
	  .span = 4, .dear = true },
	{ "ends-newest-of-five", TOPIC(5), .before = "wwwwww", .scripts = { "@ww", "@rnu" },
	  .span = 4 },
	{ "ends-newest-laps", HISTORY(3), .before = "w", .scripts = { "wwww", "@ua" } },
	{ "ends-oldest-of-one", QUEUE(1), .before = "wtwtwtw", .scripts = { "twt", "oo" },
	  .span = 4 },
	{ "ends-oldest-of-three", QUEUE(3), .before = "wwwtttwww", .scripts = { "t", "tt", "o" },
	  .span = 4, .dear = true },
	{ "ends-oldest-of-five", MAPPED(5), .before = "wwwwwttww", .scripts = { "@ttt", "ro" },
	  .span = 4 },
	/* Evictions have left the takers' hint laps behind. */
	{ "ends-evicted-of-one", OVERWRITING(1), .before = "wwwww", .scripts = { "ww", "to" } },
	{ "ends-evicted-of-three", OVERWRITING(3), .before = "wwwwwwwww",
	  .scripts = { "ww", "t", "o" }, .span = 4, .dear = true },
	{ "ends-seating", LOSSLESS(3), .then = "0wtwtwt", .scripts = { "@!ww", "^*t" }, .seats = 2,
	  .span = 4 },
	/* One writer stands still before its raise, while the other raises the hint further. */
	{ "ends-late-raise", HISTORY(1), .before = "w", .scripts = { "w", "www" } },
	/* A taker's raise fails because of another's, which does not go far enough. */
	{ "ends-short-raise", OVERWRITING(1), .before = "ww", .scripts = { "t", "wwt" } },
	/* One taker goes on from the hint that the other has raised, and must then find room. */
	{ "ends-raised", QUEUE(2), .before = "ww", .scripts = { "tt", "tw" } },
	{ "ends-fill", QUEUE(1), .scripts = { "wtw", "f" } },

	/* Others have passed the place that the first script remembers. */
	{ "passed-writer", MAPPED(5), .then = "w1www", .scripts = { "w", "@w" }, .span = 4 },
	{ "passed-writer-laps", MAPPED_OVERWRITING(1), .then = "w1wwwww", .scripts = { "w", "@w" },
	  .span = 4 },
	{ "passed-taker", QUEUE(5), .then = "wwwww0t1tt", .scripts = { "tt", "t" }, .span = 4 },
	{ "passed-taker-laps", QUEUE(1), .then = "w0t1wtwtwtwtw", .scripts = { "t", "tw" },
	  .span = 4 },

	/* Threads that share a handle go on from what the others have noted there. */
	{ "shared-taker", MAPPED(3), .before = "www", .scripts = { "@t", "=tt", "=r" }, .span = 4 },
	{ "shared-taker-laps", QUEUE(1), .scripts = { "wtwt", "=t" }, .span = 4 },
	{ "shared-taker-polls", QUEUE(1), .scripts = { "t", "=t", "wtwt" }, .span = 4,
	  .dear = true },
	{ "shared-borrower", TOPIC(1), .before = "w", .scripts = { "@b", "=l", "@w" }, .borrows = 2,
	  .span = 4, .dear = true },
	/* One thread goes from the second pin to the first, while the other looks for a free one. */
	{ "shared-pins", TOPIC(4), .before = "wwww", .then = "0bbe", .scripts = { "@eb", "=b" },
	  .borrows = 2 },

	{ "time-xbuf", XBUF, .before = "w", .scripts = { "@www", "@n" }, .timed = true },
	{ "time-xbuf-writers", XBUF, .scripts = { "@ww", "w" }, .timed = true },
	{ "time-history", HISTORY(1), .before = "w", .scripts = { "ww", "@n" }, .timed = true },
	{ "time-topic-writers", TOPIC(3), .scripts = { "@ww", "w" }, .timed = true },
	{ "time-borrow", TOPIC(1), .before = "w", .scripts = { "@ww", "@b" }, .large = true,
	  .timed = true },

	{ "mapped-queue", MAPPED(2), .scripts = { "@ww", "w", "@tt" }, .depth = -1 },
	{ "mapped-evict", MAPPED_OVERWRITING(1), .scripts = { "@xx", "@x", "@t" }, .depth = -1 },
	{ "wake-mapped-queue", MAPPED(1), .scripts = { "@WW", "@TT" } },

	{ "topic-follow", TOPIC(2), .scripts = { "@ww", "w", "@nr" }, .depth = -1 },
	{ "borrow-small", TOPIC(1), .before = "w", .scripts = { "@www", "@be" } },
	{ "borrow-large", TOPIC(1), .before = "w", .scripts = { "@ww", "@be" }, .large = true },
	/* After its second write the publisher stores to the slot that its first has evicted. */
	{ "borrow-claim", TOPIC(1), .before = "w", .scripts = { "@ww", "@r" } },
	{ "borrow-two", TOPIC(1), .before = "w", .scripts = { "@www", "@bbee" }, .large = true,
	  .borrows = 2, .depth = -1 },
	/* The borrowed slot is the second of the spares that the publisher claims. */
	{ "borrow-claim-pinned", TOPIC(1), .then = "0w", .scripts = { "@w", "@be" } },
	{ "borrow-newest", TOPIC(2), .before = "w", .scripts = { "@ww", "@lel" }, .large = true },
	{ "borrow-late", TOPIC(1), .before = "w", .scripts = { "@ww", "^be" }, .large = true },
	{ "borrow-writers", TOPIC(1), .before = "w", .scripts = { "@ww", "w", "@b" }, .large = true,
	  .depth = -1 },
	{ "borrow-shared-seat", TOPIC(2), .before = "ww", .scripts = { "@be", "=b" },
	  .borrows = 2 },
	{ "wake-borrow", TOPIC(1), .scripts = { "@w", "@B" } },

	{ "lossless-take", LOSSLESS(1), .then = "w", .scripts = { "@ww", "@tt" }, .large = true },
	{ "lossless-borrow", LOSSLESS(1), .then = "w", .scripts = { "@ww", "@!beb" },
	  .large = true },
	{ "lossless-writers", LOSSLESS(2), .then = "w", .scripts = { "@ww", "w", "@t" },
	  .depth = -1 },
	{ "lossless-shared-seat", LOSSLESS(1), .scripts = { "@t", "=tt", "@ww" }, .depth = -1 },
	{ "lossless-first-is-late", LOSSLESS(1), .scripts = { "@ww", "^tt" } },
	{ "lossless-comes-and-goes", LOSSLESS(1), .then = "2w", .scripts = { "^t", "+", "@ww" },
	  .large = true, .depth = -1 },
	/* A write may be refused on the cursor that a seat has while it is being taken. */
	{ "lossless-joins", LOSSLESS(1), .scripts = { "@wtw", "^!b" }, .seats = 2,
	  .may_refuse = true },
	{ "lossless-joins-cached", LOSSLESS(2), .then = "0wtwt", .scripts = { "@wwtw", "^t" },
	  .seats = 2, .may_refuse = true },
	{ "lossless-joins-idle", LOSSLESS(2), .before = "w", .scripts = { "@w", "^*t" } },
	{ "lossless-seat-reused", LOSSLESS(1), .then = "w0t", .scripts = { "@!", "+b", "@w" } },
	/* In the next three, the writer knows of room that the subscribers' changes take away. */
	{ "lossless-leaves-cached", LOSSLESS(2), .then = "2ww0bb2w",
	  .scripts = { "@!e", "+", "@w" }, .borrows = 2 },
	{ "lossless-replaced-cached", LOSSLESS(2), .then = "2ww0bb2w",
	  .scripts = { "@!e", "+!b", "@w" }, .borrows = 2 },
	{ "lossless-returns-cached", LOSSLESS(2), .then = "1-0wwttw",
	  .scripts = { "@!w", "@!", "^!b" }, .seats = 2 },
	/* While the writer stands still, two come, and the one that is ahead leaves. */
	{ "lossless-one-of-two-leaves", LOSSLESS(1), .before = "w",
	  .scripts = { "@w", "^!r", "^!r", "+" }, .seats = 2, .depth = -1 },
	{ "lossless-both-leave", LOSSLESS(1), .then = "w1t",
	  .scripts = { "@w", "@!", "+", "@!", "+" }, .seats = 2, .depth = -1 },
	{ "wake-lossless", LOSSLESS(1), .scripts = { "@WW", "@TT" }, .depth = -1 },
	{ "wake-lossless-borrow", LOSSLESS(1), .then = "w", .scripts = { "@W", "@!b" } },

	/* A death at every step. Its recovery races with whoever is left. */
	{ "death-alone", MAPPED(1), .scripts = { "@wtw", "+tw" }, .writers = 2, .deaths = 1 },
	{ "death-taker", MAPPED(1), .scripts = { "@w", "+w", "@tt" }, ONE_LANE, .deaths = 1 },
	{ "death-writer", MAPPED(2), .scripts = { "@w", "+", "@w" }, .deaths = 1 },
	{ "death-collected", MAPPED(1), .scripts = { "@w", "+", "@twtw" }, .deaths = 1 },
	{ "death-overwritten", MAPPED_OVERWRITING(1), .scripts = { "@w", "+", "@ww" },
	  .deaths = 1 },
	{ "death-of-taker", MAPPED(2), .before = "ww", .scripts = { "@tt", "+", "@w" },
	  .deaths = 1 },
	{ "death-raising-writer", MAPPED(3), .before = "wwwtt", .scripts = { "@w", "+w", "u" },
	  ONE_LANE, .span = 4, .deaths = 1 },
	{ "death-raising-taker", MAPPED(3), .before = "wwwtttwww", .scripts = { "@t", "+t", "ot" },
	  .span = 4, .deaths = 1 },
	/* Each dies just after its swap, so none of them could raise a hint afterwards. */
	{ "death-in-a-row", TOPIC(1), .before = "w", .scripts = { "@w", "+w", "+w", "+" }, ONE_LANE,
	  .timed = true, .deaths = 3 },
	{ "death-twice", MAPPED_OVERWRITING(1), .scripts = { "@w", "+w", "+w" }, ONE_LANE,
	  .deaths = 2 },
	{ "death-of-two", MAPPED_OVERWRITING(1), .scripts = { "@w", "+", "@w", "+w" }, .writers = 2,
	  .deaths = 2, .depth = -1 },
	{ "death-of-two-taker", MAPPED(1), .scripts = { "@w", "+", "@w", "+", "@t" }, .deaths = 2,
	  .depth = -1 },
	{ "death-publisher", TOPIC(1), .before = "w", .scripts = { "@w", "+w", "@be" }, ONE_LANE,
	  .large = true, .deaths = 1 },
	{ "death-second-spare", TOPIC(1), .scripts = { "@ww", "+ww" }, ONE_LANE, .deaths = 1 },
	{ "death-evicted", TOPIC(1), .scripts = { "@w", "+", "@ww" }, .deaths = 1, .depth = -1 },
	{ "death-borrower", TOPIC(1), .before = "w", .scripts = { "@b", "+", "@ww" }, .large = true,
	  .deaths = 1 },
	{ "death-borrower-heir", TOPIC(1), .before = "w", .scripts = { "@b", "+b", "@ww" },
	  .large = true, .deaths = 1 },
	{ "death-subscriber", LOSSLESS(1), .before = "w", .scripts = { "@!be", "+!b", "@w" },
	  .deaths = 1 },
	{ "death-subscriber-two-borrows", LOSSLESS(2), .before = "ww",
	  .scripts = { "@!bbe", "+t", "@w" }, .borrows = 2, .deaths = 1 },
	{ "death-successor", LOSSLESS(1), .before = "w", .scripts = { "@!b", "+!be", "+t", "@w" },
	  .deaths = 2, .depth = -1 },
	{ "death-one-of-two", LOSSLESS(1), .then = "w", .scripts = { "@!b", "+!b", "@tw" },
	  .seats = 2, .deaths = 1 },
	{ "death-sole", SOLE, .before = "w", .scripts = { "@ww", "+ww", "@r" }, .deaths = 1 },
	{ "death-sole-unmapped-heir", SOLE, .before = "w", .scripts = { "@ww", "+%ww", "@r" },
	  .deaths = 1 },
	{ "death-sole-timed", SOLE, .before = "w", .scripts = { "@w", "+w", "+w", "@n" },
	  .timed = true, .deaths = 2, .depth = -1 },
	{ "wake-dead-sole", SOLE, .then = "0ww2n", .scripts = { "@w", "+w", "@N" }, .deaths = 1 },
	{ "wake-dead-writer", MAPPED(1), .scripts = { "@w", "+w", "@T" }, ONE_LANE, .deaths = 1 },
	{ "wake-dead-subscriber", LOSSLESS(1), .then = "w", .scripts = { "@t", "+", "@WW" },
	  .deaths = 1 },
	{ "wake-successor", LOSSLESS(1), .before = "w", .scripts = { "@t", "+T", "@~W" },
	  .deaths = 1 },

	/* The first caller looks; the other brings the same slot back under it; the first swaps. */
	{ "aba-xbuf", XBUF, .before = "w", .scripts = { "t", "ww" }, .unnumbered = true },
	{ "aba-queue-take", QUEUE(1), .before = "w", .scripts = { "t", "twtw" } },
	{ "aba-queue-write", QUEUE(1), .scripts = { "w", "wtwt" } },
	{ "aba-stack", STACK(3), .before = "ww", .scripts = { "t", "tw" } },
	{ "aba-free-list", FREE_LIST, .scripts = { "g", "ggp" } },
	{ 0 },
};
