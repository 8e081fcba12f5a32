/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_UNSET_H
#define LFXBUF_PYTHON_UNSET_H

#include "hold.h"
#include "layout.h"

#define LARGEST_CLEARED_FOR_A_LOOK 65536

void unset_start(const struct layout *layout, struct hold *hold);
void unset_show(const struct layout *layout, struct hold *hold, const struct lfxbuf_field *field);
void unset_show_all(const struct layout *layout, struct hold *hold);
void unset_forget(const struct layout *layout, struct hold *hold, const struct lfxbuf_field *field);
void unset_clear_all(const struct layout *layout, struct hold *hold);

#endif /* LFXBUF_PYTHON_UNSET_H */
