/* SPDX-License-Identifier: MIT */
/* The part of a handle that only the library sees. */
#ifndef LFXBUF_LIB_HANDLE_H
#define LFXBUF_LIB_HANDLE_H

#include <lfxbuf.h>
#include <lfxbuf/history.h>

struct lfx_handle {
	struct lfxbuf pub;

	/* Fixed once the handle is ready. */
	int fd;
	unsigned int rights; /* those asked for; the descriptor may have more */
	struct lfxbuf_info info;
	void *region[LFXBUF_REGION_DATA + 1];
	pid_t pid; /* the process that has the mappings, or 0 if its children do too */
	/* The way into the kernel, which tests replace. Returns a negative errno. */
	int (*ioctl)(struct lfx_handle *h, unsigned long cmd, void *arg);
	unsigned int relax_per_us;
	unsigned int spins;

	/* Each of these is null, or starts with a null, unless it is mapped. */
	struct lfx_port *port;
	struct lfx_circle history;
	struct lfx_xbuf xbuf; /* mapped for writing */

	/* These belong to the one thread that writes, or that uses the ring. */
	struct lfx_lane lane;
	bool loaned;
	unsigned int pause_us; /* before the next look at the ring */
};

static inline struct lfx_handle *lfx_handle(const struct lfxbuf *h)
{
	return (struct lfx_handle *)h;
}

static inline bool lfx_lacks(const struct lfx_handle *h, unsigned int rights)
{
	return rights & ~h->rights;
}

static inline bool lfx_has_lane(const struct lfx_handle *h)
{
	return h->lane.end;
}

static inline struct lfx_buf lfx_buf_of_msg(const struct lfxbuf_msg *msg)
{
	return lfx_buf_of((void *)(uintptr_t)msg->data, msg->size);
}

static inline void lfx_msg_report(struct lfxbuf_msg *msg, const struct lfx_buf *buf)
{
	msg->len = buf->len;
	msg->seq = buf->seq;
}

/* handle.c */
struct lfx_handle *lfx_handle_alloc(int fd);
bool lfx_region_writable(const struct lfx_handle *h, enum lfxbuf_region_id id);
void lfx_handle_ready(struct lfx_handle *h);

/* wait.c */
struct lfx_patience {
	struct lfxbuf_wait wait;
	unsigned int spins;
	bool slept;
};

static inline void lfx_spin(unsigned int relaxes)
{
	while (relaxes--)
		lfx_relax();
}

unsigned int lfx_measure_relax(void);
int lfx_wait_more(struct lfx_handle *h, struct lfx_patience *p);

/* xbuf.c */
int lfx_mapped_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when, struct lfx_buf *old);

/* ring.c */
ssize_t lfx_mapped_batch(struct lfx_handle *h, struct lfxbuf_msg *msgs, size_t count,
			 uint64_t deadline);

/* syscall.c */
int lfx_io(struct lfx_handle *h, unsigned long cmd, struct lfxbuf_io *io, struct lfx_buf *msg);
ssize_t lfx_io_batch(struct lfx_handle *h, unsigned long cmd, struct lfxbuf_msg *msgs, size_t count,
		     uint64_t seq, uint64_t deadline);
int lfx_ctl(struct lfx_handle *h, unsigned long cmd, uint64_t value, unsigned int flags);
int lfx_sys_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg);

#endif /* LFXBUF_LIB_HANDLE_H */
