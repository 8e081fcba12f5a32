# SPDX-License-Identifier: MIT
uint8 OK=0
uint8 ERROR=2
uint8 DEBUG=10
uint8 NO_ERROR=3
int8 EOF=4
int8 EOF_=5
uint8 NULL=6
uint8 TYPE=7
uint8 SAME=9
string QUOTED='a "b" \ */ ??/ %s Ã©'
int8 class 1
int8 class_ 2
int32 errno 3
int32 linux 4
uint8 uint8_t 5
uint8 _X 6
uint8 _X_ 7
uint8 to 8
uint8 SAME
uint8 defined
uint8 signals
uint8 std
uint8 lfx
uint8 builder
string message
string count
string delete "gone"
string BYTES="[31mÿ7"
