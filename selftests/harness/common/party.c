// SPDX-License-Identifier: GPL-2.0
#include <poll.h>
#include <sys/epoll.h>
#include <sys/syscall.h>

#include "party.h"

static unsigned int kind_of(unsigned int route)
{
	if (route & RINGS)
		return LFXBUF_RING;
	if (route & (QUEUE | EVICTING_QUEUE | MAPPED_QUEUE))
		return LFXBUF_QUEUE;
	if (route & STACK)
		return LFXBUF_STACK;
	if (route & TOPICS)
		return LFXBUF_TOPIC;
	return route & HISTORY ? LFXBUF_HISTORY : LFXBUF_XBUF;
}

static unsigned int flags_of(unsigned int route)
{
	switch (route & KIND_AXIS) {
	case FIXED_RING:
		return LFXBUF_FIXED;
	case EVICTING_QUEUE:
		return LFXBUF_OVERWRITE;
	case MAPPED_QUEUE:
		return LFXBUF_MAPPED;
	case LOSSLESS:
		return LFXBUF_LOSSLESS;
	default:
		return 0;
	}
}

void channel_create_sized(struct channel *c, unsigned int route, size_t size, size_t count,
			  unsigned int writers)
{
	c->route = route;
	c->params = (struct lfxbuf_params){
		.kind = kind_of(route),
		.size = size,
		.count = route & XBUF ? 1 : count,
		.writers = route & RINGS ? 1 : writers,
		.flags = flags_of(route),
		.subscribers = route & TOPICS ? 4 : 0,
		.borrows = route & TOPICS ? 1 : 0,
		.wake = route & TICK ? LFXBUF_WAKE_TICK : LFXBUF_WAKE_SIGNAL,
		.tick_ns = route & TICK ? 500 * USEC : 0,
	};
	c->fd = dev_create(dev_name(c->name), &c->params, 0);
	CHILD_ASSERT(c->fd >= 0);
}

void channel_create(struct channel *c, unsigned int route)
{
	channel_create_sized(c, route, USUAL_SIZE, USUAL_COUNT, 2);
}

struct lfxbuf_stat channel_stat(const struct channel *c)
{
	struct lfxbuf_stat stat;

	CHILD_ASSERT_EQ(0, dev_stat(c->fd, NULL, &stat));
	return stat;
}

void party_join_as(struct party *p, const struct channel *c, unsigned int rights, unsigned int path)
{
	unsigned int flags = rights | (path == BY_MAPPING ? 0 : LFXBUF_NO_MAP);

	*p = (struct party){ .chan = c, .rights = rights, .path = path, .seq = LFXBUF_SEQ_NONE };
	CHILD_ASSERT_EQ(0, lfxbuf_open(&p->h, c->name, flags, NULL));
	p->fd = lfxbuf_fd(p->h);
	if (c->route & FOLLOWED) {
		struct lfxbuf_info info;

		/* Unlike LFXBUF_SEQ_NONE, this counts what is missed before the first read. */
		CHILD_ASSERT_EQ(0, lfxbuf_info(p->h, &info));
		p->seq = info.seen;
	}
}

static void join_side(struct party *p, const struct channel *c, bool writes, unsigned int path)
{
	unsigned int reads = c->route & (XBUF | FOLLOWED) ? LFXBUF_READ : LFXBUF_TAKE;

	party_join_as(p, c, writes ? LFXBUF_WRITE : reads, path);
}

void party_join(struct party *p, const struct channel *c)
{
	join_side(p, c, c->route & WRITER, c->route & PATHS);
}

void party_join_peer(struct party *p, const struct channel *c)
{
	unsigned int path = (c->route & PEER_PATHS) / (PEER_MAPPING / BY_MAPPING);

	join_side(p, c, !(c->route & WRITER), path ?: c->route & PATHS);
}

void party_join_blocked(struct party *p, const struct channel *c)
{
	party_join(p, c);
	party_exhaust(p);
}

void party_join_pair(struct party *blocked, struct party *peer, const struct channel *c)
{
	/* Without a subscriber, a lossless topic never fills. */
	party_join(blocked, c);
	party_join_peer(peer, c);
	party_exhaust(blocked);
}

void party_leave(struct party *p)
{
	lfxbuf_close(p->h);
	p->h = NULL;
}

static void set_blocking(struct party *p, uint64_t deadline)
{
	bool nonblocking = deadline == LFXBUF_NOWAIT;

	if (nonblocking != p->nonblocking)
		CHILD_ASSERT_EQ(0, fcntl(p->fd, F_SETFL, nonblocking ? O_NONBLOCK : 0));
	p->nonblocking = nonblocking;
}

int party_send(struct party *p, const void *data, size_t len, uint64_t deadline)
{
	ssize_t ret;

	if (p->path != BY_FILE)
		return lfxbuf_write_wait(p->h, data, len, deadline);
	set_blocking(p, deadline);
	ret = dev_result(write(p->fd, data, len));
	if (ret < 0)
		return ret;
	CHILD_ASSERT_EQ(len, ret);
	return 0;
}

ssize_t party_receive(struct party *p, void *buf, size_t size, uint64_t deadline)
{
	uint64_t missed = 0;
	ssize_t ret;

	if (p->path == BY_FILE) {
		set_blocking(p, deadline);
		return dev_result(read(p->fd, buf, size));
	}
	if (p->rights & LFXBUF_TAKE)
		return lfxbuf_take_wait(p->h, buf, size, deadline);
	ret = lfxbuf_read_next(p->h, buf, size, &p->seq, &missed, deadline);
	p->missed += missed;
	return ret;
}

int party_step(struct party *p, uint64_t deadline)
{
	size_t size = p->chan->params.size;
	char buf[MESSAGE_MAX];
	ssize_t ret;

	if (p->rights & LFXBUF_WRITE) {
		pattern_fill(buf, size, p->id.writer, p->id.number);
		ret = party_send(p, buf, size, deadline);
		p->id.number += !ret;
		return ret;
	}
	ret = party_receive(p, buf, size, deadline);
	if (ret < 0)
		return ret;
	CHILD_ASSERT(pattern_check(buf, ret, &p->id));
	return 0;
}

void party_must_step(struct party *p)
{
	CHILD_ASSERT_EQ(0, party_step(p, LFXBUF_NOWAIT));
}

unsigned int party_exhaust(struct party *p)
{
	unsigned int steps = 0;
	int err;

	while (!(err = party_step(p, LFXBUF_NOWAIT)))
		steps++;
	CHILD_ASSERT_EQ(-EAGAIN, err);
	party_sync_seen(p);
	return steps;
}

void party_sync_seen(struct party *p)
{
	if (p->path == BY_MAPPING && p->rights == LFXBUF_READ)
		CHILD_ASSERT_EQ(0, lfxbuf_set_seen(p->h, p->seq));
}

uint64_t party_missed(const struct party *p)
{
	struct lfxbuf_info info;

	CHILD_ASSERT_EQ(0, lfxbuf_info(p->h, &info));
	return p->missed + info.missed;
}

short party_event(const struct party *p)
{
	return p->rights & LFXBUF_WRITE ? POLLOUT : POLLIN;
}

int party_poll(const struct party *p, int timeout)
{
	struct pollfd entry = { .fd = p->fd, .events = party_event(p) };

	CHILD_ASSERT(poll(&entry, 1, timeout) >= 0);
	return entry.revents;
}

int party_epoll(const struct party *p, unsigned int flags)
{
	struct epoll_event event = { .events = party_event(p) | flags };
	int epoll = epoll_create1(EPOLL_CLOEXEC);

	CHILD_ASSERT_EQ(0, dev_result(epoll_ctl(epoll, EPOLL_CTL_ADD, p->fd, &event)));
	return epoll;
}

int epoll_events(int epoll, int timeout)
{
	struct epoll_event event = {};

	CHILD_ASSERT(epoll_wait(epoll, &event, 1, timeout) >= 0);
	return event.events;
}

static void *later_run(void *arg)
{
	struct later *l = arg;

	CHILD_ASSERT(child_wait_asleep(getpid()));
	shared_set(&l->begun, true);
	l->fn(l->party);
	return NULL;
}

void later_start(struct later *l, void (*fn)(struct party *p), struct party *p)
{
	*l = (struct later){ .fn = fn, .party = p };
	CHILD_ASSERT_EQ(0, pthread_create(&l->thread, NULL, later_run, l));
}

bool later_finish(struct later *l)
{
	bool begun = shared_get(&l->begun);

	CHILD_ASSERT_EQ(0, pthread_join(l->thread, NULL));
	return begun;
}

pid_t crew_add(struct crew *crew, void (*fn)(unsigned int index), unsigned int index)
{
	pid_t pid;

	CHILD_ASSERT(crew->count < sizeof(crew->pid) / sizeof(*crew->pid));
	pid = child_fork();
	if (!pid) {
		/* A copy of a descriptor would keep its lane or its end. */
		CHILD_ASSERT_EQ(0, syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, 0));
		fn(index);
		_exit(EXIT_SUCCESS);
	}
	crew->pid[crew->count++] = pid;
	return pid;
}

bool crew_finish(struct crew *crew, int status)
{
	bool as_expected = true;

	while (crew->count)
		as_expected &= child_wait(crew->pid[--crew->count]) == status;
	return as_expected;
}

void gate_pass(unsigned int *gate, unsigned int count)
{
	shared_add(gate, 1);
	while (shared_get(gate) < count)
		usleep(1000);
}

uint64_t monotonic_ns(void)
{
	return lfxbuf_after(0);
}

uint64_t stress_deadline(void)
{
	return lfxbuf_after(setting("LFXBUF_STRESS_MS", 100) * MSEC);
}

uint64_t setting(const char *name, uint64_t otherwise)
{
	const char *text = getenv(name);
	uint64_t value;
	char *end;

	if (!text || !*text)
		return otherwise;
	value = strtoull(text, &end, 0);
	if (*end) {
		dprintf(STDERR_FILENO, "# %s is not a number\n", name);
		_exit(EXIT_FAILURE);
	}
	return value;
}

uint64_t random_below(uint64_t *state, uint64_t limit)
{
	return pattern_hash(++*state) % limit;
}

void scribble(const struct dev_mapping *map, uint64_t *state)
{
	/* Cursors, heads and the first slots are what matters most, and they come first. */
	static const size_t reach[] = { 1, 64, SIZE_MAX };
	size_t words = map->length / sizeof(uint64_t);
	uint64_t *word = map->addr, value;

	word += random_below(state, reach[random_below(state, 3)]) % words;
	switch (random_below(state, 4)) {
	case 0:
		value = random_below(state, UINT64_MAX);
		break;
	case 1:
		value = random_below(state, 8192);
		break;
	case 2:
		value = shared_get(word) + random_below(state, 256) - 64;
		break;
	default:
		value = shared_get(word) ^ 1ULL << random_below(state, 64);
	}
	shared_set(word, value);
}

bool in_guest(void)
{
	return !geteuid() && !access("/lfxbuf.ko", R_OK) && !access("/command", F_OK);
}

int module_users(void)
{
	char text[16];

	CHILD_ASSERT(dev_read_file("/sys/module/lfxbuf/refcnt", text, sizeof(text)) > 0);
	return strtol(text, NULL, 10);
}
