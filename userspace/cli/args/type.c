// SPDX-License-Identifier: MIT
#include <unistd.h>

#include "../fail.h"
#include "type.h"

const struct value_type type_value = {
	.placeholder = "TYPE",
	.form = "a name such as sensor_msgs/msg/Imu, fields such as 'float64 x, float64 y', or @ and a .msg or .srv file",
};

struct lfxbuf_type *option_type(const struct args *args, const char *option)
{
	const char *argument = option_text(args, option);
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type;
	int err;

	if (!argument)
		return NULL;
	if (*argument == '@')
		err = lfxbuf_type_parse_file(&type, argument + 1, why, sizeof(why));
	else
		err = lfxbuf_type_parse(&type, argument, why, sizeof(why));
	if (!err)
		return type;
	if (*argument != '@' && !access(argument, F_OK))
		fail("%s '%s' is not a type; to read that file, put @ before its name", option,
		     argument);
	fail_escaped(text_of("%s: %s", option, why));
}
