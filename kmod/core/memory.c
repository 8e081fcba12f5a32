// SPDX-License-Identifier: GPL-2.0
/*
 * A channel's memory: zeroed pages, all present from the start, that the kernel
 * sees in one piece just as they lie in the file. Neither swapping nor the OOM
 * killer can get them back, so they are never the last of the machine or a cgroup.
 */
#include <linux/memcontrol.h>
#include <linux/sched/signal.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "buf.h"
#include "compat.h"
#include "memory.h"

#include "algo/layout.h"

/* What stays available: a part of the machine's memory and of a cgroup's limit, up to a size. */
#define MACHINE_RESERVE_PART 16
#define MACHINE_RESERVE_MAX PFN_DOWN(SZ_128M)
#define CGROUP_RESERVE_PART 8
#define CGROUP_RESERVE_MAX PFN_DOWN(SZ_4M) /* the most that can be allocated in one piece */

/* Others allocate meanwhile, so the reserves are checked again after so many pages. */
#define PAGES_PER_CHECK 16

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

/* The most that kvmalloc() takes for @size bytes. */
u64 lfxbuf_allocated_bytes(size_t size)
{
	return size ? roundup_pow_of_two(size) : 0;
}

/* The pages, the list of them, and the kernel's page table entries with that of a guard page. */
u64 lfxbuf_memory_bytes(const struct lfxbuf_layout *layout)
{
	size_t mapped = lfxbuf_memory_span(layout);

	return (mapped - repeated_pages(layout)) * PAGE_SIZE +
	       lfxbuf_allocated_bytes(mapped * sizeof(struct page *)) +
	       (mapped + 1) * sizeof(pte_t);
}

static bool machine_has_room(size_t pages)
{
	unsigned long reserve = totalram_pages() / MACHINE_RESERVE_PART;

	return si_mem_available() >= pages + min_t(unsigned long, reserve, MACHINE_RESERVE_MAX);
}

/* The largest reserve, in pages, of those that the caller's cgroup and its parents lack; or 0. */
static unsigned long missing_cgroup_reserve(void)
{
	unsigned long missing = 0;
#ifdef CONFIG_MEMCG
	struct page_counter *counter;
	struct mem_cgroup *memcg;

	rcu_read_lock();
	memcg = mem_cgroup_from_task(current);
	for (counter = memcg ? &memcg->memory : NULL; counter; counter = counter->parent) {
		unsigned long limit = READ_ONCE(counter->max);
		unsigned long reserve =
			clamp_t(unsigned long, limit / CGROUP_RESERVE_PART, 1, CGROUP_RESERVE_MAX);

		reserve = rounddown_pow_of_two(reserve);
		if (page_counter_read(counter) + reserve > limit)
			missing = max(missing, reserve);
	}
	rcu_read_unlock();
#endif
	return missing;
}

static bool can_allocate(unsigned int order, gfp_t gfp)
{
	struct page *block = alloc_pages(gfp, order);

	if (block)
		__free_pages(block, order);
	return block;
}

/*
 * A cgroup's usage includes caches, and only a charge finds out whether they give way. One
 * charge for the whole reserve takes nothing if it fails, so it starves no other process.
 */
static bool cgroup_has_room(gfp_t gfp)
{
	unsigned long reserve = gfp & __GFP_ACCOUNT ? missing_cgroup_reserve() : 0;

	if (!reserve || can_allocate(ilog2(reserve), gfp))
		return true;
	/* Where the machine has no such block, the failure says nothing of the cgroup. */
	return !can_allocate(ilog2(reserve), gfp & ~__GFP_ACCOUNT);
}

/* Add pages to @mem until it has @count. */
static int allocate_pages(struct lfxbuf_memory *mem, size_t count, gfp_t gfp)
{
	for (; mem->count < count; mem->count++) {
		if (fatal_signal_pending(current))
			return -EINTR;
		if (mem->count % PAGES_PER_CHECK == 0 &&
		    !(machine_has_room(count - mem->count) && cgroup_has_room(gfp)))
			return -ENOMEM;
		mem->pages[mem->count] = alloc_page(gfp | __GFP_ZERO);
		if (!mem->pages[mem->count])
			return -ENOMEM;
		cond_resched();
	}
	return 0;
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
	int err;

	mem->mapped = mapped;
	mem->pages = kvmalloc_array(mapped, sizeof(*mem->pages), gfp);
	if (!mem->pages)
		return -ENOMEM;

	err = allocate_pages(mem, distinct, gfp & ~LFXBUF_GFP_NOT_MAPPABLE);
	if (err)
		return err;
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
