// SPDX-License-Identifier: MIT
/* A handle's memory and lifetime. */
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "syscall.h"
#include "wait.h"

/* No handle shares a pair of cache lines with anything else. */
#define HANDLE_ALIGN 128U
#define DEFAULT_SPIN_NS 20000

/* A handle that maps nothing, so that every inline call ends in the library. */
struct lfx_handle *lfx_handle_alloc(int fd)
{
	static const lfxbuf_word empty;
	size_t size = (sizeof(struct lfx_handle) + HANDLE_ALIGN - 1) / HANDLE_ALIGN * HANDLE_ALIGN;
	struct lfx_handle *h = aligned_alloc(HANDLE_ALIGN, size);

	if (!h)
		return NULL;
	*h = (struct lfx_handle){
		.pub.reader.word = (lfxbuf_word *)&empty,
		.calls = lfx_system_calls,
		.fd = fd,
		.ioctl = lfx_sys_ioctl,
	};
	return h;
}

/* Start to use the regions, which are mapped. The kind, the rights and the info are set. */
void lfx_handle_ready(struct lfx_handle *h)
{
	h->relax_per_us = lfx_measure_relax();
	lfxbuf_set_spin(&h->pub, DEFAULT_SPIN_NS);
	h->kind->set_up(h);
}

int lfxbuf_fd(const struct lfxbuf *h)
{
	return lfx_handle(h)->fd;
}

void lfxbuf_close(struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);

	if (!self)
		return;
	/* In a forked child, something else may lie where the parent has its mappings. */
	if (!self->pid || self->pid == getpid()) {
		for (int id = 0; id < LFXBUF_REGIONS; id++) {
			if (self->region[id])
				munmap(self->region[id],
				       (size_t)self->info.layout.region[id].length);
		}
	}
	if (self->fd >= 0)
		close(self->fd);
	free(self);
}
