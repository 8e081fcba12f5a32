// SPDX-License-Identifier: MIT
/* What <lfxbuf/type.h> compiles into programs. Lines may be added; none changes. */
#include <lfxbuf/type.h>

#include "pin.h"

VALUE(LFXBUF_EXPLAIN_MAX, 1024);
VALUE(LFXBUF_EXPLAIN_OPTIONS, 0x80000000);
VALUE(LFXBUF_ELEMENT_BOOL, 1);
VALUE(LFXBUF_ELEMENT_BYTE, 2);
VALUE(LFXBUF_ELEMENT_CHAR, 3);
VALUE(LFXBUF_ELEMENT_INT8, 4);
VALUE(LFXBUF_ELEMENT_UINT8, 5);
VALUE(LFXBUF_ELEMENT_INT16, 6);
VALUE(LFXBUF_ELEMENT_UINT16, 7);
VALUE(LFXBUF_ELEMENT_INT32, 8);
VALUE(LFXBUF_ELEMENT_UINT32, 9);
VALUE(LFXBUF_ELEMENT_INT64, 10);
VALUE(LFXBUF_ELEMENT_UINT64, 11);
VALUE(LFXBUF_ELEMENT_FLOAT32, 12);
VALUE(LFXBUF_ELEMENT_FLOAT64, 13);
VALUE(LFXBUF_ELEMENT_STRING, 14);
VALUE(LFXBUF_SHAPE_SINGLE, 1);
VALUE(LFXBUF_SHAPE_FIXED, 2);
VALUE(LFXBUF_SHAPE_UNBOUNDED, 3);

SIZE(lfxbuf_field, BITS(48, 40));
FIELD(lfxbuf_field, name, 0, BITS(8, 4));
FIELD(lfxbuf_field, spelling, BITS(8, 4), BITS(8, 4));
FIELD(lfxbuf_field, element, BITS(16, 8), 4);
FIELD(lfxbuf_field, shape, BITS(20, 12), 4);
FIELD(lfxbuf_field, offset, BITS(24, 16), 4);
FIELD(lfxbuf_field, element_size, BITS(28, 20), 4);
FIELD(lfxbuf_field, count, BITS(32, 24), 4);
FIELD(lfxbuf_field, size, BITS(36, 28), 4);
FIELD(lfxbuf_field, reserved, BITS(40, 32), 8);

SIZE(lfxbuf_type, BITS(32, 24));
FIELD(lfxbuf_type, text, 0, BITS(8, 4));
FIELD(lfxbuf_type, fields, BITS(8, 4), BITS(8, 4));
FIELD(lfxbuf_type, field_count, BITS(16, 8), 4);
FIELD(lfxbuf_type, size, BITS(20, 12), 4);
FIELD(lfxbuf_type, align, BITS(24, 16), 4);
FIELD(lfxbuf_type, unbounded, BITS(28, 20), 4);

SIZE(lfxbuf_member, BITS(24, 12));
FIELD(lfxbuf_member, name, 0, BITS(8, 4));
FIELD(lfxbuf_member, offset, BITS(8, 4), BITS(8, 4));
FIELD(lfxbuf_member, size, BITS(16, 8), BITS(8, 4));
