# SPDX-License-Identifier: MIT
int16[<=3] few [1, 2]
