# SPDX-License-Identifier: MIT
int32 sec
uint32 nanosec
