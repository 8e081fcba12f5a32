/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_CLI_JSON_ELEMENT_H
#define LFXBUF_CLI_JSON_ELEMENT_H

#include <stdint.h>

/* One element of a field. Its first element_size bytes are those in the message. */
union element_value {
	uint64_t uint64;
	uint32_t uint32;
	uint16_t uint16;
	uint8_t uint8;
	int64_t int64;
	int32_t int32;
	int16_t int16;
	int8_t int8;
	double float64;
	float float32;
};

#endif /* LFXBUF_CLI_JSON_ELEMENT_H */
