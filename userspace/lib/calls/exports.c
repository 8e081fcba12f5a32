// SPDX-License-Identifier: MIT
/* The inline calls as symbols of the library, for other languages. */
#define LFX_EXPORT_INLINE_CALLS
#include <lfxbuf.h>
