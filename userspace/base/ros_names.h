/* SPDX-License-Identifier: MIT */
/*
 * Names as ROS 2 wants them. A name that it accepts stays as it is. The results are for free(),
 * and two names may get the same one.
 */
#ifndef LFXBUF_BASE_ROS_NAMES_H
#define LFXBUF_BASE_ROS_NAMES_H

#include <lfxbuf/type.h>

/* "accelX" becomes "accel_x", and "_2" becomes "field_2". */
char *ros_field_name(const char *name);

/* "Max__Speed" becomes "MAX_SPEED". */
char *ros_constant_name(const char *name);

/* "myArm/msg/joint_state" becomes "my_arm/msg/JointState". @name has those three parts. */
char *ros_type_name(const char *name);

uint32_t crc_of_text(const char *text);

/* @name, and the CRC-32 of @text in eight hexadecimal digits. */
char *ros_name_with_crc(const char *name, const char *text);

/* A type without a name gets one from its fields, such as "lfxbuf/msg/Type1a2b3c4d". */
char *ros_name_of_type(const struct lfxbuf_type *type);

/* "cam-left/0" becomes "cam_left/n0". */
char *ros_topic_name(const char *name);

#endif /* LFXBUF_BASE_ROS_NAMES_H */
