// SPDX-License-Identifier: MIT
/* The device without the library: an xbuf by ioctl, and the producer of a ring by mmap. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <lfxbuf/abi.h>
#include <lfxbuf/shared.h>

#define RECORDS 1000

static int must(int ret, const char *what)
{
	if (ret < 0)
		err(EXIT_FAILURE, "%s", what);
	return ret;
}

/* An unnamed channel. Give bind.name to share one by name. */
static int create(struct lfxbuf_params params, unsigned int rights)
{
	int fd = must(open(LFXBUF_DEVICE, O_RDWR | O_CLOEXEC), LFXBUF_DEVICE);
	struct lfxbuf_bind bind = {
		.params = params,
		.flags = LFXBUF_CREATE | rights,
		.protocol = LFXBUF_PROTOCOL,
	};

	must(ioctl(fd, LFXBUF_IOC_BIND, &bind), "bind");
	return fd;
}

static void use_xbuf(void)
{
	int fd = create((struct lfxbuf_params){ .kind = LFXBUF_XBUF }, LFXBUF_ALL_RIGHTS);
	char text[16];
	struct lfxbuf_io out = { .msg = { .data = (uintptr_t)"hello", .size = 6 } };
	struct lfxbuf_io in = { .msg = { .data = (uintptr_t)text, .size = sizeof(text) } };

	must(ioctl(fd, LFXBUF_IOC_WRITE, &out), "write");
	if (must(ioctl(fd, LFXBUF_IOC_TAKE, &in), "take") != 6 || memcmp(text, "hello", 6))
		errx(EXIT_FAILURE, "took another value than was written");
	if (ioctl(fd, LFXBUF_IOC_READ, &in) >= 0 || errno != EAGAIN)
		errx(EXIT_FAILURE, "the buffer is not empty after a take");
	close(fd);
}

static void *map(int fd, const struct lfxbuf_region *region, int prot)
{
	void *at = mmap(NULL, region->length, prot, MAP_SHARED, fd, (off_t)region->offset);

	if (at == MAP_FAILED)
		err(EXIT_FAILURE, "mmap");
	return at;
}

/* The producer's side of a ring of fixed records. <lfxbuf/protocol/ring.h> has the tuned form. */
struct producer {
	int fd;
	const struct lfxbuf_status *status;
	const struct lfxbuf_cursor *theirs;
	struct lfxbuf_cursor *mine;
	char *data;
	uint64_t cursor, mask, capacity;
};

static struct producer map_producer(int fd)
{
	struct producer p = { .fd = fd };
	struct lfxbuf_info info;
	const struct lfxbuf_region *region = info.layout.region;

	must(ioctl(fd, LFXBUF_IOC_INFO, &info), "info");
	p.status = map(fd, &region[LFXBUF_REGION_STATUS], PROT_READ);
	p.theirs = map(fd, &region[LFXBUF_REGION_CONSUMER], PROT_READ);
	p.mine = map(fd, &region[LFXBUF_REGION_PRODUCER], PROT_READ | PROT_WRITE);
	p.data = map(fd, &region[LFXBUF_REGION_DATA], PROT_READ | PROT_WRITE);
	p.cursor = p.mine->position;
	p.mask = region[LFXBUF_REGION_DATA].length / 2 - 1; /* the data is mapped twice */
	p.capacity = info.layout.capacity;
	return p;
}

static void push(struct producer *p, uint64_t record)
{
	/* Pairs with the consumer's release: it has finished with all that is before this. */
	uint64_t consumed = __atomic_load_n(&p->theirs->position, __ATOMIC_ACQUIRE);

	if (p->cursor - consumed > p->capacity - sizeof(record))
		errx(EXIT_FAILURE, "the ring is full");
	memcpy(p->data + (p->cursor & p->mask), &record, sizeof(record));
	p->cursor += sizeof(record);
	/* Pairs with the consumer's acquire: the record is there before the cursor says so. */
	__atomic_store_n(&p->mine->position, p->cursor, __ATOMIC_RELEASE);

	/* Pairs with a sleeper's fence: either it sees the cursor, or this sees its flag. */
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
	if (__atomic_load_n(&p->status->side[LFXBUF_SIDE_READERS].waiting, __ATOMIC_RELAXED) &
	    LFXBUF_SIDE_WAKE)
		must(ioctl(p->fd, LFXBUF_IOC_WAKE, &(struct lfxbuf_ctl){ 0 }), "wake");
}

static void use_ring(void)
{
	struct lfxbuf_params params = { .size = 8, .kind = LFXBUF_RING, .flags = LFXBUF_FIXED };
	struct producer producer = map_producer(create(params, LFXBUF_PRODUCER));
	struct lfxbuf_ctl other_end = { .flags = LFXBUF_CONSUMER };
	int consumer = must(ioctl(producer.fd, LFXBUF_IOC_MINT, &other_end), "mint");

	for (uint64_t sent = 0, got; sent < RECORDS; sent++) {
		push(&producer, sent);
		if (must((int)read(consumer, &got, sizeof(got)), "read") != sizeof(got) ||
		    got != sent)
			errx(EXIT_FAILURE, "read another record than was pushed");
	}
}

int main(void)
{
	use_xbuf();
	use_ring();
	printf("one value went through the ioctls, and %d records through a mapping\n", RECORDS);
	return 0;
}
