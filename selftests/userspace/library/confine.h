/* SPDX-License-Identifier: GPL-2.0 */
/* Showing that code makes no system call or page fault, and making a call fail. */
#ifndef SELFTESTS_CONFINE_H
#define SELFTESTS_CONFINE_H

#include <sys/resource.h>
#include <sys/syscall.h>

#include "../../harness/common/filters.h"
#include "../../kernel/device/fixture.h"

static inline long page_faults(void)
{
	struct rusage usage;

	getrusage(RUSAGE_SELF, &usage);
	return usage.ru_minflt + usage.ru_majflt;
}

/* A filter cannot be taken off again, so these are for a child process. */
static inline void add_filter(struct sock_filter *code, unsigned short length)
{
	struct sock_fprog program = { length, code };

	CHILD_ASSERT(!prctl(PR_SET_DUMPABLE, 0) && !prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
	CHILD_ASSERT(!prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program));
}

/*
 * From here system call number @call fails with @err, if its fourth argument has all the
 * bits of @flags. The last such filter decides.
 */
static inline void fail_system_call(long call, unsigned int flags, int err)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 4),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[3])),
		BPF_STMT(BPF_ALU | BPF_AND | BPF_K, flags),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, flags, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | err),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};

	add_filter(code, ARRAY_SIZE(code));
}

/* From here every system call fails with @err, but the @count, at most 16, in @calls. */
static inline void allow_only(const int *calls, unsigned char count, int err)
{
	struct sock_filter code[16 + 3] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
	};

	for (unsigned char i = 0; i < count; i++)
		code[1 + i] = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, calls[i],
							   count - i, 0);
	code[count + 1] = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | err);
	code[count + 2] = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW);
	add_filter(code, count + 3);
}

/* From here any system call kills the process, but those that count faults and end it. */
static inline void forbid_system_calls(void)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_getrusage, 2, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 1, 0),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};

	add_filter(code, ARRAY_SIZE(code));
}

#endif /* SELFTESTS_CONFINE_H */
