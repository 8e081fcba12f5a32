/* SPDX-License-Identifier: MIT */
/*
 * Names as ROS 2 wants them. A name that it accepts stays as it is. The results are for free(),
 * and two names may get the same one.
 */
#ifndef LFXBUF_RECORDING_NAMES_H
#define LFXBUF_RECORDING_NAMES_H

/* "accelX" becomes "accel_x", and "_2" becomes "field_2". */
char *ros_field_name(const char *name);

/* "Max__Speed" becomes "MAX_SPEED". */
char *ros_constant_name(const char *name);

/* "myArm/msg/joint_state" becomes "my_arm/msg/JointState". @name has those three parts. */
char *ros_type_name(const char *name);

/* "cam-left/0" becomes "cam_left/n0". */
char *ros_topic_name(const char *name);

#endif /* LFXBUF_RECORDING_NAMES_H */
