// SPDX-License-Identifier: MIT
#include <endian.h>
#include <string.h>

#include "base.h"
#include "ros_bytes.h"

#define BYTES_DEFINITION                                  \
	"MSG: std_msgs/msg/UInt8MultiArray\n"             \
	"MultiArrayLayout layout, uint8[] data\n"         \
	"MSG: MultiArrayLayout\n"                         \
	"MultiArrayDimension[] dim, uint32 data_offset\n" \
	"MSG: MultiArrayDimension\n"                      \
	"string label, uint32 size, uint32 stride\n"

const uint8_t ros_bytes_start[] = { 0, 1 };

struct lfxbuf_type *ros_type_of_bytes(void)
{
	struct lfxbuf_type *type;

	if (lfxbuf_type_parse_whole(&type, BYTES_DEFINITION, NULL, 0))
		out_of_memory();
	return type;
}

size_t ros_wrap_bytes(uint8_t *cdr, const void *bytes, size_t len)
{
	uint32_t count = htole32((uint32_t)len);

	memcpy(cdr, ros_bytes_start, sizeof(ros_bytes_start));
	memcpy(cdr + sizeof(ros_bytes_start), &count, sizeof(count));
	memcpy(cdr + ROS_WRAPPING_BYTES, bytes, len);
	return ROS_WRAPPING_BYTES + len;
}
