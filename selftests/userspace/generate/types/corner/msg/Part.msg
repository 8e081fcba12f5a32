# SPDX-License-Identifier: MIT
uint8 level 7
string label "unnamed"
Open open
string[] tags
