/* SPDX-License-Identifier: MIT */
/*
 * Typed channels for C++17, over <lfxbuf.h>. See docs/cxx.md and liblfxbuf(3).
 *
 * There is a class template for each kind of channel. In lfx::ring<T> every message
 * is one T, and in lfx::ring<T[]> it is any number of them. T may be a type of
 * "lfxbuf type --cxx", with strings and arrays of varying length. A service has two,
 * lfx::client and lfx::server.
 *
 * Empty, full and timed out are results: std::nullopt, false, 0 or an empty object.
 * Every other error, a hang-up (EPIPE) and a signal (EINTR) too, is thrown as a
 * std::system_error, unless the call is given a std::error_code as its last argument.
 * lfx::try_open() opens without throwing.
 *
 * Only opening, throwing, listing, reading a type and constructing a draft or a copy
 * allocate. A call may be used by the same threads, and has the same progress guarantee, as
 * the C call of the same name.
 */
#ifndef LFXBUF_HPP
#define LFXBUF_HPP

#include <lfxbuf/cxx/client.hpp>
#include <lfxbuf/cxx/history.hpp>
#include <lfxbuf/cxx/listing.hpp>
#include <lfxbuf/cxx/queue.hpp>
#include <lfxbuf/cxx/ring.hpp>
#include <lfxbuf/cxx/server.hpp>
#include <lfxbuf/cxx/stack.hpp>
#include <lfxbuf/cxx/topic.hpp>
#include <lfxbuf/cxx/try_open.hpp>
#include <lfxbuf/cxx/xbuf.hpp>

#endif /* LFXBUF_HPP */
