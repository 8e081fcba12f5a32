// SPDX-License-Identifier: GPL-2.0
/* No system call and no page fault on a mapped path, and no page fault on any, from the start. */
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include "pair.h"

#define MILLION 1000000
#define WIDE 512 /* bytes in a record, so that a lap crosses many pages */
#define DEPTH 256

static long page_faults(void)
{
	struct rusage usage;

	getrusage(RUSAGE_SELF, &usage);
	return usage.ru_minflt + usage.ru_majflt;
}

/* From here any system call kills the process, but those that count faults and end it. */
static void forbid_system_calls(void)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_getrusage, 2, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 1, 0),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};
	struct sock_fprog program = { ARRAY_SIZE(code), code };

	CHILD_ASSERT(!prctl(PR_SET_DUMPABLE, 0) && !prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
	CHILD_ASSERT(!prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program));
}

/* These three return how many rounds went right. */
static long push_and_pop(struct pair *pair, long rounds, size_t len)
{
	long record[WIDE / sizeof(long)] = {}, round;

	for (round = 0; round < rounds; round++) {
		record[0] = round;
		if (lfxbuf_try_push(pair->in.h, record, len))
			break;
		record[0] = -1;
		if (lfxbuf_try_pop(pair->out.h, record, len) != (long)len || record[0] != round)
			break;
	}
	return round;
}

static long write_and_read(struct pair *pair, long rounds, size_t len)
{
	long value[WIDE / sizeof(long)] = {}, round;

	for (round = 0; round < rounds; round++) {
		value[0] = round;
		if (lfxbuf_write(pair->in.h, value, len))
			break;
		value[0] = -1;
		if (lfxbuf_read(pair->out.h, value, len, NULL) != (long)len || value[0] != round)
			break;
	}
	return round;
}

static long read_history(struct pair *pair, long rounds, size_t len)
{
	long value[WIDE / sizeof(long)], round;

	for (round = 0; round < rounds; round++) {
		long seq = round % DEPTH + 1;

		if (lfxbuf_read_at(pair->out.h, value, len, seq) != (long)len || value[0] != seq)
			break;
	}
	return round;
}

/* Only the kernel writes a history, so that is done beforehand. */
static void prepare(struct pair *pair, const struct lfxbuf_params *params)
{
	uint32_t rights = params->kind == LFXBUF_RING ? LFXBUF_CONSUMER : LFXBUF_READ;
	char name[DEV_NAME_SIZE];

	CHILD_ASSERT_EQ(
		0, lfxbuf_open(&pair->in.h, dev_name(name), LFXBUF_WRITE | LFXBUF_CREATE, params));
	CHILD_ASSERT_EQ(0, lfxbuf_open(&pair->out.h, name, rights, params));
	for (long seq = 1; params->kind == LFXBUF_HISTORY && seq <= DEPTH; seq++)
		CHILD_ASSERT_EQ(0, lfxbuf_write(pair->in.h, &seq, sizeof(seq)));
}

struct run {
	struct lfxbuf_params params;
	long rounds, faults;
};

static int run_confined(void *arg)
{
	struct run *run = arg;
	uint32_t kind = run->params.kind;
	long (*work)(struct pair *pair, long rounds, size_t len) =
		kind == LFXBUF_RING ? push_and_pop :
		kind == LFXBUF_XBUF ? write_and_read :
				      read_history;
	size_t len = run->params.flags & LFXBUF_FIXED ? run->params.size : sizeof(long);
	struct pair pairs[2];

	prepare(&pairs[0], &run->params);
	prepare(&pairs[1], &run->params);
	forbid_system_calls();
	/* The first channel only brings in this program's own code and stack. */
	for_each_row(pair, pairs) {
		long before = page_faults();

		run->rounds = work(pair, pair == pairs ? 100000 : MILLION, len);
		run->faults = page_faults() - before;
	}
	return 0;
}

NAME_FIXTURE(mapped);
ADD_MAPPABLE_KINDS(mapped);
ADD_KIND(mapped, fixed_ring, RING, .flags = LFXBUF_FIXED);

TEST_F_TIMEOUT(mapped, million_without_system_call_or_fault, 300)
{
	struct run *run = shared_alloc(sizeof(*run));

	for (uint32_t wake = LFXBUF_WAKE_SIGNAL; wake <= LFXBUF_WAKE_TICK; wake++) {
		const char *mode = wake == LFXBUF_WAKE_TICK ? "tick" : "signal";

		*run = (struct run){ .params = variant->params, .faults = -1 };
		run->params.wake = wake;
		run->params.size = run->params.flags & LFXBUF_FIXED ? SIZE : WIDE;
		run->params.count = run->params.kind == LFXBUF_XBUF ? 1 : DEPTH;
		EXPECT_ROW(mode, 0, child_wait(child_start(run_confined, run)));
		EXPECT_ROW(mode, MILLION, run->rounds);
		EXPECT_ROW(mode, 0, run->faults);
	}
}

static int call_confined(void *arg)
{
	forbid_system_calls();
	return lfxbuf_write(arg, NULL, 0);
}

TEST(filter_catches_a_system_call)
{
	struct lfxbuf *h;

	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_WRITE | LFXBUF_NO_MAP, NULL));
	EXPECT_EQ(CHILD_SIGNALED(SIGSYS), child_wait(child_start(call_confined, h)));
}

NAME_FIXTURE(first_lap);
ADD_SHAPES(first_lap);

TEST_F(first_lap, takes_no_page_fault)
{
	struct lfxbuf_params params = variant->params;

	/* Records that straddle pages, and the end of a ring. */
	params.size = 3000;
	for (enum path path = first_path(params.kind); path <= last_path(params.kind); path++) {
		long faults = -1;

		for (int run = 0; run < 2; run++) {
			struct pair pair;
			int err = 0;

			ASSERT_EQ(0, pair_open(&pair, path, self->name, &params));
			faults = page_faults();
			for (long number = 0; !err && number < 32; number++)
				err = relay(&pair, params.size, number);
			faults = page_faults() - faults;
			EXPECT_ROW(path_names[path], 0, err);
			pair_close(&pair);
		}
		EXPECT_ROW(path_names[path], 0, faults);
	}
}

TEST_HARNESS_MAIN
