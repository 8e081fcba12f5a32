# SPDX-License-Identifier: MIT
uint8 depth 3
float64[] rest [1.5, 2.5]
