// SPDX-License-Identifier: MIT
/*
 * The ABI between the module and programs, in numbers. Lines may be added. None changes,
 * except that reserved fields shrink and the status region grows.
 */
#include "pin.h"

#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
#include <lfxbuf/abi.h>
#include <lfxbuf/shared.h>
#pragma GCC diagnostic pop

VALUE(LFXBUF_PROTOCOL, 2);
VALUE(LFXBUF_NAME_MAX, 127);
VALUE(LFXBUF_SIZE_MAX, 0x4000000);
VALUE(LFXBUF_DATA_MAX, 0x40000000);
VALUE(LFXBUF_COUNT_MAX, 0x1000000);
VALUE(LFXBUF_WRITERS_MAX, 1024);
VALUE(LFXBUF_SUBSCRIBERS_MAX, 64);
VALUE(LFXBUF_BORROWS_MAX, 256);
VALUE(LFXBUF_CALLS_MAX, 1024);
VALUE(LFXBUF_CLIENTS_MAX, 1024);
VALUE(LFXBUF_TYPE_MAX, 65536);
VALUE(LFXBUF_TYPE_DEFINITION, 0x1);
VALUE(LFXBUF_TICK_MIN, 100000);
VALUE(LFXBUF_TICK_MAX, 1000000000);
VALUE(LFXBUF_NOWAIT, 0);
VALUE(LFXBUF_FOREVER, 0xffffffffffffffff);
VALUE(LFXBUF_SEQ_NONE, 0xffffffffffffffff);
VALUE(LFXBUF_XBUF, 1);
VALUE(LFXBUF_RING, 2);
VALUE(LFXBUF_QUEUE, 3);
VALUE(LFXBUF_STACK, 4);
VALUE(LFXBUF_HISTORY, 5);
VALUE(LFXBUF_TOPIC, 6);
VALUE(LFXBUF_SERVICE, 7);
VALUE(LFXBUF_WAKE_SIGNAL, 1);
VALUE(LFXBUF_WAKE_TICK, 2);
VALUE(LFXBUF_READ, 1);
VALUE(LFXBUF_TAKE, 2);
VALUE(LFXBUF_WRITE, 4);
VALUE(LFXBUF_ALL_RIGHTS, 7);
VALUE(LFXBUF_CONSUMER, 2);
VALUE(LFXBUF_PRODUCER, 4);
VALUE(LFXBUF_CREATE, 0x100);
VALUE(LFXBUF_EXCL, 0x200);
VALUE(LFXBUF_WIDEN, 0x400);
VALUE(LFXBUF_INHERIT, 0x800);
VALUE(LFXBUF_BORROW, 0x1000);
VALUE(LFXBUF_NEWEST, 0x2000);
VALUE(LFXBUF_NO_HANGUP, 0x4000);
VALUE(LFXBUF_DRY_RUN, 0x8000);
VALUE(LFXBUF_HEIR, 0x10000);
VALUE(LFXBUF_ADOPT, 0x20000);
VALUE(LFXBUF_KEEP_REACH, 0x40000);
VALUE(LFXBUF_WEAK, 0x80000);
VALUE(LFXBUF_ONLY_NEW, 0x100000);
VALUE(LFXBUF_CALLS, 0x200000);
VALUE(LFXBUF_CLIENT, 0x200003);
VALUE(LFXBUF_SERVER, 0x200005);
VALUE(LFXBUF_MONITOR_WRITERS, 1);
VALUE(LFXBUF_MONITOR_HOLDERS, 2);
VALUE(LFXBUF_FIXED, 1);
VALUE(LFXBUF_OVERWRITE, 2);
VALUE(LFXBUF_PERSISTENT, 4);
VALUE(LFXBUF_GROUP, 8);
VALUE(LFXBUF_MAPPED, 0x10);
VALUE(LFXBUF_LOSSLESS, 0x20);
VALUE(LFXBUF_UNTIMED, 0x40);
VALUE(LFXBUF_SOLE_WRITER, 0x80);
VALUE(LFXBUF_IO_NEXT, 1);
VALUE(LFXBUF_IO_EXACT, 2);
VALUE(LFXBUF_IO_TIME, 4);
VALUE(LFXBUF_REPLACED, 1);
VALUE(LFXBUF_REPLACED_LOST, 2);
VALUE(LFXBUF_READABLE, 1);
VALUE(LFXBUF_WRITABLE, 2);
VALUE(LFXBUF_HANGUP, 4);
VALUE(LFXBUF_CORRUPT, 8);
VALUE(LFXBUF_WRITERS_CHANGED, 0x10);
VALUE(LFXBUF_WAIT_EMPTY, 1);
VALUE(LFXBUF_REGION_STATUS, 0);
VALUE(LFXBUF_REGION_PRODUCER, 1);
VALUE(LFXBUF_REGION_CONSUMER, 2);
VALUE(LFXBUF_REGION_DATA, 3);
VALUE(LFXBUF_REGION_SEATS, 4);
VALUE(LFXBUF_REGION_OWN_SEAT, 5);
VALUE(LFXBUF_REGIONS, 8);
VALUE(LFXBUF_HANDLE_BOUND, 1);
VALUE(LFXBUF_HANDLE_CREATOR, 2);
VALUE(LFXBUF_HANDLE_MAPPED, 4);
VALUE(LFXBUF_HANDLE_DRIVER, 8);
VALUE(LFXBUF_HANDLE_SEATED, 0x10);
VALUE(LFXBUF_HANDLE_HEIR, 0x20);
VALUE(LFXBUF_HANDLE_PEER_DIED, 0x40);
VALUE(LFXBUF_STAT_NAME, 1);
VALUE(LFXBUF_STAT_NEXT, 2);

VALUE(LFXBUF_IOC_MAGIC, 0xd3);
VALUE(LFXBUF_IOC_INFO, 0x8180d380);
VALUE(LFXBUF_IOC_BIND, 0x40f0d381);
VALUE(LFXBUF_IOC_REMOVE, 0x4090d382);
VALUE(LFXBUF_IOC_STAT, 0xc160d383);
VALUE(LFXBUF_IOC_MINT, 0x4020d384);
VALUE(LFXBUF_IOC_LANE, 0x4020d385);
VALUE(LFXBUF_IOC_WRITE, 0xc050d386);
VALUE(LFXBUF_IOC_TRY_WRITE, 0xc050d387);
VALUE(LFXBUF_IOC_WRITE_IF, 0xc050d388);
VALUE(LFXBUF_IOC_EXCHANGE, 0xc050d389);
VALUE(LFXBUF_IOC_READ, 0xc050d38a);
VALUE(LFXBUF_IOC_TAKE, 0xc050d38b);
VALUE(LFXBUF_IOC_WRITE_BATCH, 0x4030d38c);
VALUE(LFXBUF_IOC_READ_BATCH, 0x4030d38d);
VALUE(LFXBUF_IOC_TAKE_BATCH, 0x4030d38e);
VALUE(LFXBUF_IOC_WAIT, 0x4030d38f);
VALUE(LFXBUF_IOC_WAKE, 0x4020d390);
VALUE(LFXBUF_IOC_SEEN, 0x4020d391);
VALUE(LFXBUF_IOC_ACK, 0x4020d392);
VALUE(LFXBUF_IOC_INTERRUPT, 0x4020d393);
VALUE(LFXBUF_IOC_FAIL, 0x4020d395);
VALUE(LFXBUF_IOC_MONITOR, 0x4020d396);
VALUE(LFXBUF_IOC_BIND_WAIT, 0x4110d397);
VALUE(LFXBUF_IOC_TYPE, 0x40a0d394);
VALUE(LFXBUF_SIDE_READERS, 0);
VALUE(LFXBUF_SIDE_WRITERS, 1);
VALUE(LFXBUF_SIDE_CLIENT, 2);
VALUE(LFXBUF_SIDE_WAKE, 1);
VALUE(LFXBUF_SIDE_HANGUP, 2);
VALUE(LFXBUF_WORD_BITS, 16);
VALUE(LFXBUF_CELL_BITS, 26);
VALUE(LFXBUF_CELL_VACANT, 0x2000000);
VALUE(LFXBUF_CALL_IDLE, 0);
VALUE(LFXBUF_CALL_FILLING, 1);
VALUE(LFXBUF_CALL_REQUESTED, 2);
VALUE(LFXBUF_CALL_WORKING, 3);
VALUE(LFXBUF_CALL_ABANDONED, 4);
VALUE(LFXBUF_CALL_NOT_RUN, 5);
VALUE(LFXBUF_CALL_LOST, 6);
VALUE(LFXBUF_CALL_ANSWERED, 7);
VALUE(LFXBUF_CALL_ERROR, 8);
VALUE(LFXBUF_CALL_PARTY_BITS, 10);
VALUE(LFXBUF_CALL_STATE_SHIFT, 20);
VALUE(LFXBUF_CALL_COLLECTED, 0x1000000);
VALUE(LFXBUF_CALL_BITS, 25);

VALUE(LFXBUF_FEATURE_KIND(5), 0x20);

SIZE(lfxbuf_params, 80);
FIELD(lfxbuf_params, size, 0, 8);
FIELD(lfxbuf_params, count, 8, 8);
FIELD(lfxbuf_params, kind, 16, 4);
FIELD(lfxbuf_params, flags, 20, 4);
FIELD(lfxbuf_params, writers, 24, 4);
FIELD(lfxbuf_params, wake, 28, 4);
FIELD(lfxbuf_params, tick_ns, 32, 4);
FIELD(lfxbuf_params, mode, 36, 4);
FIELD(lfxbuf_params, group, 40, 4);
FIELD(lfxbuf_params, protocol, 44, 4);
FIELD(lfxbuf_params, subscribers, 48, 4);
FIELD(lfxbuf_params, borrows, 52, 4);
FIELD(lfxbuf_params, flags_off, 56, 4);
FIELD(lfxbuf_params, clients, 60, 4);
FIELD(lfxbuf_params, in_flight, 64, 4);
FIELD(lfxbuf_params, reserved, 68, 12);

SIZE(lfxbuf_bind, 240);
FIELD(lfxbuf_bind, name, 0, 128);
FIELD(lfxbuf_bind, params, 128, 80);
FIELD(lfxbuf_bind, flags, 208, 4);
FIELD(lfxbuf_bind, protocol, 212, 4);
FIELD(lfxbuf_bind, type, 216, 8);
FIELD(lfxbuf_bind, type_len, 224, 8);
FIELD(lfxbuf_bind, refusal, 232, 8);

SIZE(lfxbuf_bind_wait, 272);
FIELD(lfxbuf_bind_wait, bind, 0, 240);
FIELD(lfxbuf_bind_wait, deadline, 240, 8);
FIELD(lfxbuf_bind_wait, reserved, 248, 24);

SIZE(lfxbuf_refusal, 40);
FIELD(lfxbuf_refusal, reason, 0, 4);
FIELD(lfxbuf_refusal, field, 4, 4);
FIELD(lfxbuf_refusal, asked, 8, 8);
FIELD(lfxbuf_refusal, limit, 16, 8);
FIELD(lfxbuf_refusal, kind, 24, 4);
FIELD(lfxbuf_refusal, reserved, 28, 12);
VALUE(LFXBUF_REASON_NONE, 0);
VALUE(LFXBUF_REASON_NAME, 1);
VALUE(LFXBUF_REASON_INVALID, 2);
VALUE(LFXBUF_REASON_ABOVE, 3);
VALUE(LFXBUF_REASON_BELOW, 4);
VALUE(LFXBUF_REASON_CONFLICT, 5);
VALUE(LFXBUF_REASON_KIND, 6);
VALUE(LFXBUF_REASON_DIFFERS, 7);
VALUE(LFXBUF_REASON_OPEN_MODE, 8);
VALUE(LFXBUF_REASON_DENIED, 9);
VALUE(LFXBUF_REASON_TAKEN, 10);
VALUE(LFXBUF_REASON_QUOTA, 11);
VALUE(LFXBUF_REASON_TOTAL, 12);
VALUE(LFXBUF_REASON_OWNER, 13);

SIZE(lfxbuf_type_query, 160);
FIELD(lfxbuf_type_query, name, 0, 128);
FIELD(lfxbuf_type_query, text, 128, 8);
FIELD(lfxbuf_type_query, size, 136, 4);
FIELD(lfxbuf_type_query, flags, 140, 4);
FIELD(lfxbuf_type_query, reserved, 144, 16);

SIZE(lfxbuf_remove, 144);
FIELD(lfxbuf_remove, name, 0, 128);
FIELD(lfxbuf_remove, flags, 128, 4);
FIELD(lfxbuf_remove, reserved, 132, 12);

SIZE(lfxbuf_ctl, 32);
FIELD(lfxbuf_ctl, value, 0, 8);
FIELD(lfxbuf_ctl, flags, 8, 4);
FIELD(lfxbuf_ctl, reserved, 12, 20);

SIZE(lfxbuf_msg, 24);
FIELD(lfxbuf_msg, data, 0, 8);
FIELD(lfxbuf_msg, size, 8, 4);
FIELD(lfxbuf_msg, len, 12, 4);
FIELD(lfxbuf_msg, seq, 16, 8);

SIZE(lfxbuf_io, 80);
FIELD(lfxbuf_io, msg, 0, 24);
FIELD(lfxbuf_io, old, 24, 24);
FIELD(lfxbuf_io, seq, 48, 8);
FIELD(lfxbuf_io, deadline, 56, 8);
FIELD(lfxbuf_io, flags, 64, 4);
FIELD(lfxbuf_io, reserved, 68, 4);
FIELD(lfxbuf_io, time_ns, 72, 8);

SIZE(lfxbuf_batch, 48);
FIELD(lfxbuf_batch, msgs, 0, 8);
FIELD(lfxbuf_batch, count, 8, 4);
FIELD(lfxbuf_batch, flags, 12, 4);
FIELD(lfxbuf_batch, seq, 16, 8);
FIELD(lfxbuf_batch, deadline, 24, 8);
FIELD(lfxbuf_batch, reserved, 32, 16);

SIZE(lfxbuf_wait, 48);
FIELD(lfxbuf_wait, seq, 0, 8);
FIELD(lfxbuf_wait, deadline, 8, 8);
FIELD(lfxbuf_wait, events, 16, 4);
FIELD(lfxbuf_wait, size, 20, 4);
FIELD(lfxbuf_wait, flags, 24, 4);
FIELD(lfxbuf_wait, reserved, 28, 20);

SIZE(lfxbuf_region, 16);
FIELD(lfxbuf_region, offset, 0, 8);
FIELD(lfxbuf_region, length, 8, 8);

VALUE(LFXBUF_CLOCK_NONE, 0);
VALUE(LFXBUF_CLOCK_FINE, 1);
VALUE(LFXBUF_CLOCK_COARSE, 2);

SIZE(lfxbuf_layout, 224);
FIELD(lfxbuf_layout, region, 0, 128);
FIELD(lfxbuf_layout, origin, 128, 8);
FIELD(lfxbuf_layout, capacity, 136, 8);
FIELD(lfxbuf_layout, cells_offset, 144, 8);
FIELD(lfxbuf_layout, slots_offset, 152, 8);
FIELD(lfxbuf_layout, slot_stride, 160, 4);
FIELD(lfxbuf_layout, slot_count, 164, 4);
FIELD(lfxbuf_layout, lane_slots, 168, 4);
FIELD(lfxbuf_layout, align, 172, 4);
FIELD(lfxbuf_layout, lanes_offset, 176, 8);
FIELD(lfxbuf_layout, lane_stride, 184, 4);
FIELD(lfxbuf_layout, seat_stride, 188, 4);
FIELD(lfxbuf_layout, clock_offset, 192, 8);
FIELD(lfxbuf_layout, clock, 200, 4);
FIELD(lfxbuf_layout, request_offset, 204, 4);
FIELD(lfxbuf_layout, response_offset, 208, 4);
FIELD(lfxbuf_layout, reserved, 212, 12);

SIZE(lfxbuf_info, 384);
FIELD(lfxbuf_info, features, 0, 8);
FIELD(lfxbuf_info, protocol, 8, 4);
FIELD(lfxbuf_info, flags, 12, 4);
FIELD(lfxbuf_info, rights, 16, 4);
FIELD(lfxbuf_info, lane, 20, 4);
FIELD(lfxbuf_info, seen, 24, 8);
FIELD(lfxbuf_info, missed, 32, 8);
FIELD(lfxbuf_info, peer_base, 40, 8);
FIELD(lfxbuf_info, params, 48, 80);
FIELD(lfxbuf_info, layout, 128, 224);
FIELD(lfxbuf_info, mappings, 352, 8);
FIELD(lfxbuf_info, writers, 360, 8);
FIELD(lfxbuf_info, evicted_before, 368, 8);
FIELD(lfxbuf_info, start, 376, 8);

SIZE(lfxbuf_holder, 48);
FIELD(lfxbuf_holder, pid, 0, 4);
FIELD(lfxbuf_holder, uid, 4, 4);
FIELD(lfxbuf_holder, rights, 8, 4);
FIELD(lfxbuf_holder, flags, 12, 4);
FIELD(lfxbuf_holder, lane, 16, 4);
FIELD(lfxbuf_holder, seat, 20, 4);
FIELD(lfxbuf_holder, lag, 24, 4);
FIELD(lfxbuf_holder, reserved, 28, 4);
FIELD(lfxbuf_holder, comm, 32, 16);

SIZE(lfxbuf_stat, 352);
FIELD(lfxbuf_stat, name, 0, 128);
FIELD(lfxbuf_stat, id, 128, 8);
FIELD(lfxbuf_stat, holders, 136, 8);
FIELD(lfxbuf_stat, max_holders, 144, 4);
FIELD(lfxbuf_stat, flags, 148, 4);
FIELD(lfxbuf_stat, params, 152, 80);
FIELD(lfxbuf_stat, owner, 232, 4);
FIELD(lfxbuf_stat, handles, 236, 4);
FIELD(lfxbuf_stat, memory, 240, 8);
FIELD(lfxbuf_stat, fill, 248, 8);
FIELD(lfxbuf_stat, fill_bytes, 256, 8);
FIELD(lfxbuf_stat, written, 264, 8);
FIELD(lfxbuf_stat, dropped, 272, 8);
FIELD(lfxbuf_stat, refused, 280, 8);
FIELD(lfxbuf_stat, capacity_bytes, 288, 8);
FIELD(lfxbuf_stat, unread, 296, 8);
FIELD(lfxbuf_stat, time_ns, 304, 8);
FIELD(lfxbuf_stat, servers, 312, 4);
FIELD(lfxbuf_stat, clients, 316, 4);
FIELD(lfxbuf_stat, reserved, 320, 32);

SIZE(lfxbuf_side, 128);
FIELD(lfxbuf_side, waiting, 0, 8);
FIELD(lfxbuf_side, attached, 8, 8);
FIELD(lfxbuf_side, gone, 16, 8);
FIELD(lfxbuf_side, reserved, 24, 104);

SIZE(lfxbuf_status, 304);
FIELD(lfxbuf_status, side, 0, 256);
FIELD(lfxbuf_status, writers, 256, 8);
FIELD(lfxbuf_status, borrowing_seats, 264, 8);
FIELD(lfxbuf_status, lossless_seats, 272, 8);
FIELD(lfxbuf_status, departures, 280, 8);
FIELD(lfxbuf_status, kept_place, 288, 8);
FIELD(lfxbuf_status, servers, 296, 8);

SIZE(lfxbuf_cursor, 144);
FIELD(lfxbuf_cursor, position, 0, 8);
FIELD(lfxbuf_cursor, reserved, 8, 120);
FIELD(lfxbuf_cursor, unfenced, 128, 8);
FIELD(lfxbuf_cursor, refused, 136, 8);

SIZE(lfxbuf_head, 136);
FIELD(lfxbuf_head, word, 0, 8);
FIELD(lfxbuf_head, reserved, 8, 120);
FIELD(lfxbuf_head, refused, 128, 8);

SIZE(lfxbuf_xbuf_head, 144);
FIELD(lfxbuf_xbuf_head, head, 0, 136);
FIELD(lfxbuf_xbuf_head, unfenced, 136, 8);

SIZE(lfxbuf_queue_head, 264);
FIELD(lfxbuf_queue_head, head, 0, 136);
FIELD(lfxbuf_queue_head, reserved, 136, 120);
FIELD(lfxbuf_queue_head, taken, 256, 8);

SIZE(lfxbuf_lane_journal, 40);
FIELD(lfxbuf_lane_journal, trying, 0, 8);
FIELD(lfxbuf_lane_journal, which, 8, 8);
FIELD(lfxbuf_lane_journal, victim, 16, 8);
FIELD(lfxbuf_lane_journal, evictions, 24, 8);
FIELD(lfxbuf_lane_journal, evictions_if_won, 32, 8);

SIZE(lfxbuf_seat, 128);
FIELD(lfxbuf_seat, cursor, 0, 8);
FIELD(lfxbuf_seat, reserved, 8, 120);

SIZE(lfxbuf_service_head, 152);
FIELD(lfxbuf_service_head, reach, 0, 8);
FIELD(lfxbuf_service_head, reserved, 8, 120);
FIELD(lfxbuf_service_head, tickets, 128, 8);
FIELD(lfxbuf_service_head, refused, 136, 8);
FIELD(lfxbuf_service_head, unanswered, 144, 8);

SIZE(lfxbuf_call_header, 24);
FIELD(lfxbuf_call_header, word, 0, 8);
FIELD(lfxbuf_call_header, ticket, 8, 8);
FIELD(lfxbuf_call_header, len, 16, 8);

SIZE(lfxbuf_call_error, 256);
FIELD(lfxbuf_call_error, code, 0, 4);
FIELD(lfxbuf_call_error, text, 4, 252);

SIZE(lfxbuf_slot, 16);
FIELD(lfxbuf_slot, stamp, 0, 8);
FIELD(lfxbuf_slot, len, 8, 8);

SIZE(lfxbuf_view, BITS(48, 36));
FIELD(lfxbuf_view, data, 0, BITS(8, 4));
FIELD(lfxbuf_view, len, BITS(8, 4), BITS(8, 4));
FIELD(lfxbuf_view, version, BITS(16, 8), 8);
FIELD(lfxbuf_view, time_ns, BITS(24, 16), 8);
FIELD(lfxbuf_view, slot, BITS(32, 24), BITS(8, 4));
FIELD(lfxbuf_view, stamp, BITS(40, 28), 8);

SIZE(lfxbuf_borrow, BITS(64, 48));
FIELD(lfxbuf_borrow, data, 0, BITS(8, 4));
FIELD(lfxbuf_borrow, len, BITS(8, 4), BITS(8, 4));
FIELD(lfxbuf_borrow, seq, BITS(16, 8), 8);
FIELD(lfxbuf_borrow, missed, BITS(24, 16), 8);
FIELD(lfxbuf_borrow, time_ns, BITS(32, 24), 8);
FIELD(lfxbuf_borrow, tag, BITS(40, 32), 8);
FIELD(lfxbuf_borrow, pin, BITS(48, 40), BITS(8, 4));
FIELD(lfxbuf_borrow, reserved, BITS(56, 44), BITS(8, 4));
