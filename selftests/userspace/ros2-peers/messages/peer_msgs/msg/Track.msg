# SPDX-License-Identifier: MIT
string name
float64[] ranges
bool valid
string[] notes
int16[] codes
float64[] weights
int64 id
