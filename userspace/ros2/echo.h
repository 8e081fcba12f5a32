/* SPDX-License-Identifier: MIT */
/*
 * For a channel that is bridged both ways: the numbers of the messages that came from the
 * topic, so that they are not sent back to it.
 */
#ifndef LFXBUF_ROS2_ECHO_H
#define LFXBUF_ROS2_ECHO_H

#include <lfxbuf.h>

struct echo;

/* Both directions get the same one for a channel and a topic. echo_put() also takes NULL. */
struct echo *echo_get(const struct lfxbuf_stat *channel, const char *topic);
void echo_put(struct echo *echo);

/* As lfxbuf_write(), on an xbuf, a history or a topic. @h can also read. */
int echo_write(struct echo *echo, struct lfxbuf *h, const void *message, size_t len);

/* Whether the newest value of the xbuf @h is one that echo_write() wrote. */
bool echo_wrote_newest(struct echo *echo, struct lfxbuf *h);

/* Whether echo_write() wrote @m. It takes those that it wrote out of @m's missed. */
bool echo_recognizes(struct echo *echo, struct lfxbuf_borrow *m);

#endif /* LFXBUF_ROS2_ECHO_H */
