// SPDX-License-Identifier: GPL-2.0
/* Mapping one region of a channel, whole and with every page present. */
#include "file.h"

static int find_region(const struct lfxbuf_channel *chan, struct vm_area_struct *vma)
{
	for (int id = 0; id <= LFXBUF_REGION_DATA; id++) {
		const struct lfxbuf_region *region = &chan->layout.region[id];

		if (PFN_DOWN(region->offset) == vma->vm_pgoff &&
		    PFN_DOWN(region->length) == vma_pages(vma))
			return id;
	}
	return -ENXIO;
}

static bool may_read(const struct lfxbuf *h, int id)
{
	if (id == LFXBUF_REGION_DATA && !lfxbuf_is(h, LFXBUF_RING))
		return h->rights & LFXBUF_READ;
	return h->rights;
}

static bool may_write(const struct lfxbuf *h, int id)
{
	/* Whoever can store to an xbuf's word and slots can read, take and write. */
	if (lfxbuf_is(h, LFXBUF_XBUF))
		return id == LFXBUF_REGION_DATA && h->rights == LFXBUF_ALL_RIGHTS;
	if (!lfxbuf_is_end(h))
		return false;
	if (h->rights == LFXBUF_PRODUCER)
		return id == LFXBUF_REGION_PRODUCER || id == LFXBUF_REGION_DATA;
	return id == LFXBUF_REGION_CONSUMER;
}

static struct lfxbuf *handle_of(const struct vm_area_struct *vma)
{
	return vma->vm_private_data;
}

static void count_mapping(struct vm_area_struct *vma)
{
	atomic_inc(&handle_of(vma)->mappings);
}

static void uncount_mapping(struct vm_area_struct *vma)
{
	atomic_dec(&handle_of(vma)->mappings);
}

/* Only MADV_DONTNEED leads here. */
static vm_fault_t refault(struct vm_fault *vmf)
{
	const struct lfxbuf_channel *chan = handle_of(vmf->vma)->chan;
	const struct lfxbuf_region *data = &chan->layout.region[LFXBUF_REGION_DATA];

	if (vmf->pgoff >= PFN_DOWN(data->offset + data->length))
		return VM_FAULT_SIGBUS;
	vmf->page = chan->mem.pages[vmf->pgoff];
	get_page(vmf->page);
	return 0;
}

static const struct vm_operations_struct vm_ops = {
	.open = count_mapping,
	.close = uncount_mapping,
	.fault = refault,
};

int lfxbuf_mmap(struct file *file, struct vm_area_struct *vma)
{
	struct lfxbuf *h = lfxbuf_of_file(file);
	bool writes = vma->vm_flags & VM_WRITE;
	unsigned long pages = vma_pages(vma);
	vm_flags_t set = VM_DONTEXPAND;
	int id, err;

	if (!lfxbuf_is_bound(h) || !h->chan->kind->mappable)
		return -ENODEV;
	if (!(vma->vm_flags & VM_MAYSHARE))
		return -EINVAL;
	if (vma->vm_flags & VM_EXEC)
		return -EPERM;
	id = find_region(h->chan, vma);
	if (id < 0)
		return id;
	if (!(writes ? may_write(h, id) : may_read(h, id)))
		return -EACCES;

	/* Any mapping holds the file, so a forked child would keep the lane or the end. */
	if (h->rights & ~LFXBUF_READ)
		set |= VM_DONTCOPY;
	/* Without VM_MAYWRITE and VM_MAYEXEC, mprotect() cannot undo the checks above. */
	lfxbuf_vm_flags_mod(vma, set, VM_MAYEXEC | (writes ? 0 : VM_MAYWRITE));

	err = vm_insert_pages(vma, vma->vm_start, h->chan->mem.pages + vma->vm_pgoff, &pages);
	/* From here the process keeps the private cursor, and system calls cannot. */
	if (!err && writes && lfxbuf_is_end(h))
		err = lfxbuf_end_claim(h, LFXBUF_USE_MAPPED);
	if (err)
		return err;

	vma->vm_ops = &vm_ops;
	vma->vm_private_data = h;
	count_mapping(vma);
	return 0;
}
