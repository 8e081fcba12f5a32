// SPDX-License-Identifier: MIT
/* Usage: print-struct NAME TYPE. Prints what "lfxbuf type NAME --c" would, without the module. */
#include <stdlib.h>

#include "../../../userspace/cli/commands/c_struct.h"

int main(int argc, char **argv)
{
	struct lfxbuf_type *type;

	if (argc != 3 || lfxbuf_type_parse(&type, argv[2], NULL, 0))
		return EXIT_FAILURE;
	print_c_struct(type, argv[1]);
	lfxbuf_type_free(type);
	return EXIT_SUCCESS;
}
