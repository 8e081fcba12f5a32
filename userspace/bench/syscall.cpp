// SPDX-License-Identifier: MIT
/* syscall: the paths through the kernel, with 64-byte messages. It takes the module. */
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <fcntl.h>
#include <mqueue.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "channel.hpp"

namespace {
constexpr size_t DEPTH = 1024;
constexpr size_t BATCH = 64;
constexpr u64 END = 0;
constexpr unsigned int RUNS = 5;

struct message {
	u64 words[8];

	BENCH_INLINE void set(u64 number)
	{
#pragma GCC unroll 8
		for (u64 &word : words)
			word = number;
	}

	BENCH_INLINE u64 get() const
	{
		u64 torn = 0;

		/* Without branches, which are dear in an emulator. */
#pragma GCC unroll 8
		for (const u64 word : words)
			torn |= word ^ words[0];
		if (BENCH_UNLIKELY(torn))
			fail("a message is torn");
		return words[0];
	}
};

/* An xbuf that is reached by ioctl alone. */
struct unmapped_xbuf {
	lfxbuf *const h = device_channel(params_of(LFXBUF_XBUF, sizeof(message), 1))
				  .open(LFXBUF_ALL_RIGHTS | LFXBUF_NO_MAP);
	const int fd = lfxbuf_fd(h);
	message buffer = {};
	u64 number = 0;

	void write()
	{
		buffer.set(++number);
		must("write", lfxbuf_write(h, &buffer, sizeof(buffer)));
	}

	void read()
	{
		buffer.words[0] = 0;
		check("read", lfxbuf_read(h, &buffer, sizeof(buffer), nullptr));
	}

	void write_and_take()
	{
		write();
		buffer.words[0] = 0;
		check("take", lfxbuf_take(h, &buffer, sizeof(buffer)));
	}

	void empty_ioctl()
	{
		if (ioctl(fd, _IO(LFXBUF_IOC_MAGIC, 0x9f)) != -1 || errno != ENOTTY)
			fail("the module knows the ioctl that should be empty");
	}

	void check(const char *call, ssize_t len) const
	{
		must_fill(call, len, sizeof(buffer));
		expect_equal("the value", buffer.get(), number);
	}
};

template <void (unmapped_xbuf::*STEP)(), unsigned int CALLS = 1>
void repeat(sample &result)
{
	unmapped_xbuf xbuf;

	xbuf.write();
	run_threads({ [&] { measure<16>(result, [&] { (xbuf.*STEP)(); }); } });
	result.items *= CALLS;
	if (STEP != &unmapped_xbuf::write_and_take)
		xbuf.read();
}

/*
 * A link is made with its receiving end, and then sends from a forked child.
 * Its two calls block, and return how many of @n messages they moved.
 */
struct pipe_link {
	int fds[2];

	pipe_link()
	{
		if (pipe(fds))
			fail_errno("pipe", errno);
	}

	void become_sender()
	{
	}

	size_t send(message *from, size_t) const
	{
		if (write(fds[1], from, sizeof(*from)) != sizeof(*from))
			fail_errno("write", errno);
		return 1;
	}

	size_t receive(message *to, size_t) const
	{
		if (read(fds[0], to, sizeof(*to)) != sizeof(*to))
			fail_errno("read", errno);
		return 1;
	}
};

struct mqueue_link {
	mqd_t queue;

	mqueue_link()
	{
		const std::string name = "/lfxbuf-bench-" + std::to_string(getpid());
		mq_attr shape = {};

		shape.mq_msgsize = sizeof(message);
		/* Without privilege, fs.mqueue.msg_max limits the depth. */
		for (shape.mq_maxmsg = DEPTH;; shape.mq_maxmsg--) {
			queue = mq_open(name.c_str(), O_RDWR | O_CREAT | O_EXCL, 0600, &shape);
			if (queue >= 0)
				break;
			if (errno != EINVAL || shape.mq_maxmsg == 1)
				fail_errno("mq_open", errno);
		}
		mq_unlink(name.c_str());
		if (shape.mq_maxmsg != DEPTH)
			fprintf(stderr, "bench: mqueue may be only %ld deep\n",
				long(shape.mq_maxmsg));
	}

	void become_sender()
	{
	}

	size_t send(message *from, size_t) const
	{
		if (mq_send(queue, (const char *)from, sizeof(*from), 0))
			fail_errno("mq_send", errno);
		return 1;
	}

	size_t receive(message *to, size_t) const
	{
		if (mq_receive(queue, (char *)to, sizeof(*to), nullptr) != sizeof(*to))
			fail_errno("mq_receive", errno);
		return 1;
	}
};

struct lfxbuf_link {
	const channel shared;
	lfxbuf *h = shared.open(LFXBUF_TAKE);

	explicit lfxbuf_link(const lfxbuf_params &params, tuning choice = tuning::none)
		: shared(device_channel(params, choice))
	{
	}

	void become_sender()
	{
		h = shared.open(LFXBUF_WRITE);
	}
};

struct queue_link : lfxbuf_link {
	queue_link() : lfxbuf_link(params_of(LFXBUF_QUEUE, sizeof(message), DEPTH))
	{
	}

	size_t send(message *from, size_t)
	{
		must("write", lfxbuf_write_wait(h, from, sizeof(*from), LFXBUF_FOREVER));
		return 1;
	}

	size_t receive(message *to, size_t)
	{
		must_fill("take", lfxbuf_take_wait(h, to, sizeof(*to), LFXBUF_FOREVER),
			  sizeof(*to));
		return 1;
	}
};

struct batch_link : lfxbuf_link {
	lfxbuf_msg msgs[BATCH];

	batch_link() : lfxbuf_link(params_of(LFXBUF_QUEUE, sizeof(message), DEPTH))
	{
	}

	lfxbuf_msg *describe(message *messages, size_t n)
	{
		for (size_t i = 0; i < n; i++)
			msgs[i] = lfxbuf_msg_of(&messages[i], sizeof(message));
		return msgs;
	}

	size_t send(message *from, size_t n)
	{
		return must("write_batch",
			    lfxbuf_write_batch(h, describe(from, n), n, LFXBUF_FOREVER));
	}

	size_t receive(message *to, size_t n)
	{
		return must("take_batch", lfxbuf_take_batch(h, describe(to, n), n, LFXBUF_FOREVER));
	}
};

template <tuning CHOICE>
struct ring_link : lfxbuf_link {
	ring_link()
		: lfxbuf_link(params_of(LFXBUF_RING, sizeof(message), DEPTH, LFXBUF_FIXED), CHOICE)
	{
	}

	BENCH_INLINE size_t send(message *from, size_t)
	{
		must("push", lfxbuf_push(h, from, sizeof(*from), LFXBUF_FOREVER));
		return 1;
	}

	BENCH_INLINE size_t receive(message *to, size_t)
	{
		must_fill("pop", lfxbuf_pop(h, to, sizeof(*to), LFXBUF_FOREVER), sizeof(*to));
		return 1;
	}
};

struct sending {
	u64 start;
	u64 items;
};

/* Numbers from 1 on, and then END. An emulated clock is slow, so it is seldom read. */
template <class Link>
void send_until_over(Link &link, sending &sent)
{
	const u64 start = now_ns();
	message batch[BATCH];
	u64 number = 0;

	do {
		for (size_t lap = 0; lap < 2 * DEPTH / BATCH; lap++) {
			for (message &m : batch)
				m.set(++number);
			for (size_t done = 0; done < BATCH;)
				done += link.send(batch + done, BATCH - done);
		}
	} while (now_ns() - start < settings.ms * 1000000ULL);
	sent.items = number;
	sent.start = start;
	batch[0].set(END);
	link.send(batch, 1);
}

template <class Link>
u64 receive_until_end(Link &link)
{
	message batch[BATCH];

	for (u64 received = 0;;) {
		const size_t n = link.receive(batch, BATCH);

		for (size_t i = 0; i < n; i++) {
			const u64 number = batch[i].get();

			if (number == END)
				return received;
			expect_equal("the next message", number, ++received);
		}
	}
}

template <class Link>
void across_processes(sample &result)
{
	sending &sent = make_shared_object<sending>();
	Link link;
	const pid_t sender = fork();
	int status;

	if (sender < 0)
		fail_errno("fork", errno);
	pin_to(settings.cpus[sender ? 1 : 0]);
	if (!sender) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		link.become_sender();
		send_until_over(link, sent);
		_exit(0);
	}

	const u64 received = receive_until_end(link), end = now_ns();

	if (waitpid(sender, &status, 0) < 0 || status)
		fail("the sender failed");
	expect_equal("the number received", received, sent.items);
	result.items = received;
	result.ns = end - sent.start;
}

bench_case beside_floor(const char *name, void (*run)(sample &))
{
	return { name,
		 NANOSECONDS,
		 100,
		 RUNS,
		 { { "lfxbuf", run }, { "floor", repeat<&unmapped_xbuf::empty_ioctl> } } };
}

std::vector<bench_case> cases()
{
	const std::vector<implementation> queues = {
		{ "lfxbuf", across_processes<queue_link> },
		{ "lfxbuf-batch", across_processes<batch_link> },
		{ "mqueue", across_processes<mqueue_link> },
		{ "pipe", across_processes<pipe_link> },
	};
	const std::vector<implementation> rings = {
		{ "lfxbuf", across_processes<ring_link<tuning::none>> },
		{ "lfxbuf-tick", across_processes<ring_link<tuning::tick>> },
		{ "pipe", across_processes<pipe_link> },
	};

	return {
		beside_floor("syscall-xbuf-write", repeat<&unmapped_xbuf::write>),
		beside_floor("syscall-xbuf-read", repeat<&unmapped_xbuf::read>),
		beside_floor("syscall-xbuf-write-take", repeat<&unmapped_xbuf::write_and_take, 2>),
		{ "syscall-queue", MITEMS, 150, RUNS, queues },
		{ "syscall-ring", MITEMS, 150, RUNS, rings },
	};
}

const case_family family(cases);
} // namespace
