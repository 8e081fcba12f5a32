# SPDX-License-Identifier: MIT
# In CDR the first count ends at offset 4. Padding follows it only if there are elements.
float64[] offsets
uint32 number
Track[] tracks
string remark
