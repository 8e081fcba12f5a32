# SPDX-License-Identifier: MIT
int64 LEAST=-9223372036854775808
uint64 MOST=18446744073709551615
int32 LEAST_32=-2147483648
int8 MINUS=-128
float32 TENTH=0.1
float64 TINY=5e-324
float64 WHOLE=3
float64 NOT_A_NUMBER=nan
float32 BELOW_ALL=-inf
bool YES=true
bool flag true
int64 least -9223372036854775808
byte b 255
uint64 most 18446744073709551615
char c 200
float64[6] doubles [0.1, -0.0, inf, -nan, 1.7976931348623157e308, 5e-324]
int16 s -32768
float32[4] singles [0.1, nan(0x123), 3.4028235e38, 16777216]
uint16 u 65535
int32 i -2147483648
int8 tiny -128
uint32 big 4294967295
string<=5 word "fünf"
string<=2[2] pair ["a", "bc"]
string<=3[2] blanks
geometry_msgs/Quaternion[2] turns
builtin_interfaces/Time[2] times
Empty nothing
