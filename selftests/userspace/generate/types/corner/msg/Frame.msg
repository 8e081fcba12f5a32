# SPDX-License-Identifier: MIT
uint32 width
uint8 depth
uint16[] pixels
