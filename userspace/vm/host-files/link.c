// SPDX-License-Identifier: MIT
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <unistd.h>

#include "link.h"

/* After a failed call: wait for @events if that is all it lacked. */
static bool can_retry(int fd, short events)
{
	struct pollfd wanted = { .fd = fd, .events = events };

	if (errno == EAGAIN)
		return poll(&wanted, 1, -1) >= 0 || errno == EINTR;
	return errno == EINTR;
}

ssize_t read_some(int fd, void *buf, size_t size)
{
	ssize_t len;

	do {
		len = read(fd, buf, size);
	} while (len < 0 && can_retry(fd, POLLIN));
	return len;
}

static bool read_all(int fd, void *buf, size_t size)
{
	for (size_t done = 0; done < size;) {
		ssize_t len = read_some(fd, (char *)buf + done, size - done);

		if (len <= 0)
			return false;
		done += len;
	}
	return true;
}

bool write_all(int fd, const void *data, size_t len)
{
	for (size_t done = 0; done < len;) {
		ssize_t written = write(fd, (const char *)data + done, len - done);

		if (written >= 0)
			done += written;
		else if (!can_retry(fd, POLLOUT))
			return false;
	}
	return true;
}

bool frame_send(int link, enum frame_type type, const void *data, size_t len)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
	uint32_t head[] = { type, len };
	bool sent;

	pthread_mutex_lock(&lock);
	sent = write_all(link, head, sizeof(head)) && write_all(link, data, len);
	pthread_mutex_unlock(&lock);
	return sent;
}

bool frame_receive(int link, struct frame *frame)
{
	if (!read_all(link, frame, offsetof(struct frame, data)) || frame->len > FRAME_MAX)
		return false;
	frame->data[frame->len] = 0;
	return read_all(link, frame->data, frame->len);
}
