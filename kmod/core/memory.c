// SPDX-License-Identifier: GPL-2.0
/*
 * A channel's memory: zeroed pages, all present from the start, that the kernel
 * sees in one piece just as they lie in the file.
 */
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "buf.h"
#include "compat.h"
#include "memory.h"

#include "algo/layout.h"

/* The pages that the regions span. */
size_t lfxbuf_memory_span(const struct lfxbuf_layout *layout)
{
	u64 end = 0;

	for (int id = 0; id < LFXBUF_REGIONS; id++)
		end = max(end, layout->region[id].offset + layout->region[id].length);
	return PFN_DOWN(end);
}

/* Where the data is mapped twice, it is the last region, and its second half repeats the first. */
static size_t repeated_pages(const struct lfxbuf_layout *layout)
{
	return PFN_DOWN(layout->region[LFXBUF_REGION_DATA].length - lfx_layout_data_bytes(layout));
}

u64 lfxbuf_memory_bytes(const struct lfxbuf_layout *layout)
{
	size_t mapped = lfxbuf_memory_span(layout);

	return (mapped - repeated_pages(layout)) * PAGE_SIZE + mapped * sizeof(struct page *);
}

/*
 * @mem is zeroed, and needs lfxbuf_memory_free() after a failure too. Pages are
 * allocated singly because vmalloc() cannot fail softly: at a cgroup's limit it
 * calls the OOM killer.
 */
int lfxbuf_memory_alloc(struct lfxbuf_memory *mem, const struct lfxbuf_layout *layout, gfp_t gfp)
{
	size_t mapped = lfxbuf_memory_span(layout), repeated = repeated_pages(layout);
	size_t distinct = mapped - repeated;
	void *base;

	mem->mapped = mapped;
	mem->pages = kvmalloc_array(mapped, sizeof(*mem->pages), gfp);
	if (!mem->pages)
		return -ENOMEM;

	for (; mem->count < distinct; mem->count++) {
		if (fatal_signal_pending(current))
			return -EINTR;
		mem->pages[mem->count] = alloc_page((gfp & ~LFXBUF_GFP_NOT_MAPPABLE) | __GFP_ZERO);
		if (!mem->pages[mem->count])
			return -ENOMEM;
		cond_resched();
	}
	memcpy(mem->pages + distinct, mem->pages + distinct - repeated,
	       repeated * sizeof(*mem->pages));

	/* vmap() refuses more pages than the machine has, and counts a repeated one twice. */
	mem->without_vmap = mapped > totalram_pages();
	if (mem->without_vmap)
		base = vm_map_ram(mem->pages, mapped, NUMA_NO_NODE);
	else
		base = vmap(mem->pages, mapped, VM_MAP, PAGE_KERNEL);
	if (!base)
		return -ENOMEM;
	for (int id = 0; id < LFXBUF_REGIONS; id++)
		mem->region[id] = base + layout->region[id].offset;
	return 0;
}

void lfxbuf_memory_free(struct lfxbuf_memory *mem)
{
	void *base = mem->region[LFXBUF_REGION_STATUS];

	if (base && mem->without_vmap)
		vm_unmap_ram(base, mem->mapped);
	else
		vunmap(base);
	for (size_t i = 0; i < mem->count; i++) {
		put_page(mem->pages[i]);
		cond_resched();
	}
	kvfree(mem->pages);
}
