/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_MEMORY_H
#define LFXBUF_MEMORY_H

#include <linux/gfp.h>

#include <lfxbuf/abi.h>

/**
 * struct lfxbuf_memory - a channel's pages
 * @pages: by file offset, so pages that are mapped twice are in it twice
 * @mapped: the length of @pages
 * @count: how many pages are allocated
 * @without_vmap: the kernel's view came from vm_map_ram()
 * @region: where the kernel sees each region
 */
struct lfxbuf_memory {
	struct page **pages;
	size_t mapped;
	size_t count;
	bool without_vmap;
	void *region[LFXBUF_REGIONS];
};

size_t lfxbuf_memory_span(const struct lfxbuf_layout *layout);
u64 lfxbuf_allocated_bytes(size_t size);
u64 lfxbuf_memory_bytes(const struct lfxbuf_layout *layout);
int __must_check lfxbuf_memory_alloc(struct lfxbuf_memory *mem, const struct lfxbuf_layout *layout,
				     gfp_t gfp);
void lfxbuf_memory_free(struct lfxbuf_memory *mem);

#endif /* LFXBUF_MEMORY_H */
