# SPDX-License-Identifier: MIT
bool first
Numbers numbers
std_msgs/String text
Frame frame
string[2] two ["left", "right"]
Part[2] both
int16[<=3] few
string<=3[] codes
string[<=2] names
geometry_msgs/Quaternion[] turns
Part[] parts
Empty[] nothings
bool[] flags
uint8[] data
