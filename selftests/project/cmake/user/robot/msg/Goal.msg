# SPDX-License-Identifier: MIT
Limits limits
geometry_msgs/Quaternion turn
