// SPDX-License-Identifier: GPL-2.0
/* Mapping one region of a channel, whole and with every page present. */
#include <linux/personality.h>

#include "core/stat.h"
#include "file.h"
#include "mmap.h"

#include <lfxbuf/protocol/region.h>

static bool may_map(struct lfxbuf *h, int id, bool writes)
{
	u32 any_of = id < LFXBUF_REGION_DATA ? LFXBUF_ALL_RIGHTS : LFXBUF_READ;

	if (writes)
		return lfx_may_write_region(&h->chan->params, h->rights, id);
	return lfxbuf_kind_call(h, may_read_region, h->rights & any_of, id);
}

/*
 * The id of the region that @vma is, exactly, or an error. Two of a handle's regions may
 * have the same pages, of which only one may be mapped so.
 */
static int find_region(struct lfxbuf *h, struct vm_area_struct *vma)
{
	struct lfxbuf_info info;
	int err = h->chan->mappable ? -ENXIO : -ENODEV;

	lfxbuf_describe(h, &info);
	for (int id = 0; id < LFXBUF_REGIONS; id++) {
		const struct lfxbuf_region *region = &info.layout.region[id];

		if (PFN_DOWN(region->offset) != vma->vm_pgoff ||
		    PFN_DOWN(region->length) != vma_pages(vma))
			continue;
		if (may_map(h, id, vma->vm_flags & VM_WRITE))
			return id;
		err = -EACCES;
	}
	return err;
}

static struct lfxbuf *handle_of(const struct vm_area_struct *vma)
{
	return vma->vm_private_data;
}

static void count_mapping(struct vm_area_struct *vma)
{
	atomic_inc(&handle_of(vma)->mappings);
	if (vma->vm_flags & VM_MAYWRITE)
		atomic_inc(&handle_of(vma)->writable_mappings);
}

static void uncount_mapping(struct vm_area_struct *vma)
{
	struct lfxbuf *h = handle_of(vma);

	if (vma->vm_flags & VM_MAYWRITE && atomic_dec_and_test(&h->writable_mappings))
		lfxbuf_kind_call(h, unmap_writable, (void)0);
	/* Whoever sees that this mapping has gone sees all of the above too. */
	smp_mb__before_atomic();
	atomic_dec(&h->mappings);
}

/* Only MADV_DONTNEED leads here. */
static vm_fault_t refault(struct vm_fault *vmf)
{
	const struct lfxbuf_memory *mem = &handle_of(vmf->vma)->chan->mem;

	if (vmf->pgoff >= mem->mapped)
		return VM_FAULT_SIGBUS;
	vmf->page = mem->pages[vmf->pgoff];
	get_page(vmf->page);
	return 0;
}

static const struct vm_operations_struct vm_ops = {
	.open = count_mapping,
	.close = uncount_mapping,
	.fault = refault,
};

static const struct vm_operations_struct status_only_vm_ops = {
	.fault = refault,
};

/*
 * A handle that moves messages only by system calls may still map the status. That
 * keeps no private state, so it does not count as mapped, and a child inherits it.
 */
static bool is_status_only(struct lfxbuf *h, const struct vm_area_struct *vma)
{
	return !lfxbuf_may_map_data(h) && !vma->vm_pgoff;
}

/* The protocol covers every region but the status. The log says more than the errno can. */
static int check_protocol(const struct lfxbuf *h)
{
	if (h->protocol == LFXBUF_PROTOCOL)
		return 0;
	pr_notice_ratelimited(
		"lfxbuf: %s[%d] was built for protocol %u and cannot map a channel; rebuild it for protocol %u\n",
		h->comm, pid_nr(h->pid), h->protocol, LFXBUF_PROTOCOL);
	return -EPROTONOSUPPORT;
}

/*
 * A seat goes to another reader once its holder's mappings are gone. Asynchronous I/O
 * must not write to it after that, and it cannot pin a page that is mapped by its frame.
 */
static int insert_pages(struct lfxbuf *h, struct vm_area_struct *vma, int region)
{
	struct page **pages = h->chan->mem.pages + vma->vm_pgoff;
	unsigned long count = vma_pages(vma);

	if (region == LFXBUF_REGION_OWN_SEAT)
		return remap_pfn_range(vma, vma->vm_start, page_to_pfn(pages[0]), PAGE_SIZE,
				       vma->vm_page_prot);
	return vm_insert_pages(vma, vma->vm_start, pages, &count);
}

int lfxbuf_mmap(struct file *file, struct vm_area_struct *vma)
{
	struct lfxbuf *h = lfxbuf_of_file(file);
	bool writes = vma->vm_flags & VM_WRITE;
	vm_flags_t set = VM_DONTEXPAND;
	int region, err;

	if (!lfxbuf_is_bound(h))
		return -ENODEV;
	if (!(vma->vm_flags & VM_MAYSHARE))
		return -EINVAL;
	/* Under this personality the kernel asks for VM_EXEC by itself. It is taken away below. */
	if (vma->vm_flags & VM_EXEC && !(current->personality & READ_IMPLIES_EXEC))
		return -EPERM;
	region = find_region(h, vma);
	if (region < 0)
		return region;
	err = region == LFXBUF_REGION_STATUS ? 0 : check_protocol(h);
	if (err)
		return err;

	/* Any mapping holds the file, so a forked child would keep the lane, end or seat. */
	if (!is_status_only(h, vma) &&
	    (h->rights & ~LFXBUF_READ || h->flags & LFXBUF_HANDLE_SEATED))
		set |= VM_DONTCOPY;
	/* Without VM_MAYWRITE and VM_MAYEXEC, mprotect() cannot undo the checks above. */
	lfxbuf_vm_flags_mod(vma, set, VM_EXEC | VM_MAYEXEC | (writes ? 0 : VM_MAYWRITE));
	vma->vm_page_prot = vm_get_page_prot(vma->vm_flags);

	err = insert_pages(h, vma, region);
	if (!err && writes)
		err = lfxbuf_kind_call(h, map_writable, 0);
	if (err)
		return err;

	if (writes)
		WRITE_ONCE(h->mapper, task_tgid_nr(current));
	vma->vm_private_data = h;
	vma->vm_ops = is_status_only(h, vma) ? &status_only_vm_ops : &vm_ops;
	if (vma->vm_ops->open)
		vma->vm_ops->open(vma);
	return 0;
}
