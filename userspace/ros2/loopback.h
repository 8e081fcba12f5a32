/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_ROS2_LOOPBACK_H
#define LFXBUF_ROS2_LOOPBACK_H

/* From now on, a socket that this process binds to every address gets only the loopback one. */
void confine_to_loopback(void);

#endif /* LFXBUF_ROS2_LOOPBACK_H */
