// SPDX-License-Identifier: MIT
/*
 * What the inline calls compile into programs. To change it takes a new soname, except that
 * struct lfxbuf may grow at its end.
 */
#include <lfxbuf.h>

#include "pin.h"

VALUE(LFXBUF_NO_MAP, 0x10000);
VALUE(LFXBUF_PAUSE_WAITING, 0);
VALUE(LFXBUF_PAUSE_ALWAYS, 1);
VALUE(LFXBUF_PAUSE_NEVER, 2);
VALUE(LFX_RECORD_HEADER, 8);

SIZE(lfxbuf, BITS(288, 232));
FIELD(lfxbuf, producer, 0, BITS(120, 96));
FIELD(lfxbuf, consumer, BITS(120, 96), BITS(120, 96));
FIELD(lfxbuf, reader, BITS(240, 192), BITS(32, 20));
FIELD(lfxbuf, recent, BITS(272, 216), 16);

SIZE(lfx_recent, 16);
FIELD(lfx_recent, word, 0, 8);
FIELD(lfx_recent, slot, 8, BITS(8, 4));

SIZE(lfx_port, BITS(120, 96));
FIELD(lfx_port, end, 0, BITS(80, 64));
FIELD(lfx_port, waker, BITS(80, 64), BITS(16, 8));
FIELD(lfx_port, held_at, BITS(96, 72), 8);
FIELD(lfx_port, held, BITS(104, 80), 8);
FIELD(lfx_port, staged, BITS(112, 88), 4);

SIZE(lfx_end, BITS(80, 64));
FIELD(lfx_end, cursor, 0, 8);
FIELD(lfx_end, limit, 8, 8);
FIELD(lfx_end, mask, 16, 8);
FIELD(lfx_end, data, 24, BITS(8, 4));
FIELD(lfx_end, mine, BITS(32, 28), BITS(8, 4));
FIELD(lfx_end, theirs, BITS(40, 32), BITS(8, 4));
FIELD(lfx_end, peer, BITS(48, 36), BITS(8, 4));
FIELD(lfx_end, peer_base, BITS(56, 40), 8);
FIELD(lfx_end, fixed, BITS(64, 48), 4);
FIELD(lfx_end, size, BITS(68, 52), 4);
FIELD(lfx_end, capacity, BITS(72, 56), 4);
FIELD(lfx_end, lead, BITS(76, 60), 4);

SIZE(lfx_waker, BITS(16, 8));
FIELD(lfx_waker, watch, 0, BITS(8, 4));
FIELD(lfx_waker, streak, BITS(8, 4), 4);

SIZE(lfx_xbuf, BITS(32, 20));
FIELD(lfx_xbuf, word, 0, BITS(8, 4));
FIELD(lfx_xbuf, slots, BITS(8, 4), BITS(24, 16));

SIZE(lfx_slots, BITS(24, 16));
FIELD(lfx_slots, base, 0, BITS(8, 4));
FIELD(lfx_slots, stride, BITS(8, 4), 4);
FIELD(lfx_slots, count, BITS(12, 8), 4);
FIELD(lfx_slots, size, BITS(16, 12), 4);
