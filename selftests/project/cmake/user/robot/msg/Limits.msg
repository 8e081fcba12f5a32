# SPDX-License-Identifier: MIT
int32 speed 3
