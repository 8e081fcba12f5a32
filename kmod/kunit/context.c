// SPDX-License-Identifier: GPL-2.0
/*
 * The data operations from softirq, hard interrupt and NMI. The test's own thread
 * sends one interrupt at a time to another CPU, where a task keeps calling on the
 * same channel.
 */
#include <kunit/resource.h>
#include <linux/interrupt.h>
#include <linux/smp.h>

#ifdef CONFIG_X86_LOCAL_APIC
#include <asm/apic.h>
#include <asm/nmi.h>
#endif

#include "traffic.h"

#define HITS 18	 /* interrupts that must land inside a call of the task's */
#define BURST 20 /* more than most of the channels hold */

enum {
	TASK_CPU,
	SENDER_CPU
};
enum {
	TASK,
	HANDLER
};

struct stage {
	struct kt_party *parties;
	struct kt_thread *task;
	unsigned long rounds; /* that the task has made */
	struct tasklet_struct tasklet;
	void (*raise)(struct stage *s);
	bool (*in_context)(void);

	/* The rest belongs to the handler while this is set. */
	bool pending;
	void (*action)(struct stage *s, bool hit);
	unsigned int hits;
	bool wrong_context;
};

static void handle(struct stage *s)
{
	bool hit = s->task && current == s->task->task && READ_ONCE(s->parties[TASK].inside);

	s->wrong_context |= !s->in_context();
	s->hits += hit;
	s->action(s, hit);
	/* Pairs with the acquire in interrupt(). */
	smp_store_release(&s->pending, false);
}

static void interrupt(struct kunit *test, struct stage *s)
{
	unsigned long rounds = READ_ONCE(s->rounds);

	/* Let the task move on, so that each interrupt finds it somewhere else. */
	if (s->task)
		KUNIT_ASSERT_TRUE(test, kt_await(READ_ONCE(s->rounds) != rounds));
	WRITE_ONCE(s->pending, true);
	s->raise(s);
	/* Pairs with the release in handle(). */
	KUNIT_ASSERT_TRUE(test, kt_await(!smp_load_acquire(&s->pending)));
	KUNIT_ASSERT_FALSE(test, s->wrong_context);
}

static void exchange_traffic(struct stage *s, bool hit)
{
	kt_send(&s->parties[HANDLER]);
	kt_look(&s->parties[HANDLER]);
	kt_receive(&s->parties[HANDLER]);
}

static void send_if_hit(struct stage *s, bool hit)
{
	if (hit)
		kt_send(&s->parties[HANDLER]);
}

static void drain(struct kt_party *p)
{
	while (!kt_receive(p))
		;
}

static void make_room(struct stage *s, bool hit)
{
	drain(&s->parties[HANDLER]);
}

static int keep_looking(void *arg)
{
	struct stage *s = arg;

	while (!kthread_should_stop()) {
		kt_look(&s->parties[TASK]);
		WRITE_ONCE(s->rounds, s->rounds + 1);
		cond_resched();
	}
	return 0;
}

static int keep_moving(void *arg)
{
	struct stage *s = arg;

	while (!kthread_should_stop()) {
		if (s->rounds / BURST % 2)
			kt_receive(&s->parties[TASK]);
		else
			kt_send(&s->parties[TASK]);
		WRITE_ONCE(s->rounds, s->rounds + 1);
		cond_resched();
	}
	return 0;
}

static int await_message(void *reader)
{
	return lfxbuf_wait(reader, LFXBUF_READABLE, LFXBUF_SEQ_NONE, LFXBUF_FOREVER);
}

static int await_room(void *writer)
{
	return lfxbuf_wait(writer, LFXBUF_WRITABLE, LFXBUF_SEQ_NONE, LFXBUF_FOREVER);
}

/* Interrupt a task that runs @fn until there have been @enough hits, and messages sent. */
static void besiege(struct kunit *test, struct stage *s, int (*fn)(void *), unsigned int enough)
{
	const struct kt_party *handler = &s->parties[HANDLER];
	unsigned long end = jiffies + KT_PATIENCE * HZ;

	s->hits = 0;
	s->task = kt_spawn(test, TASK_CPU, fn, s);
	while ((s->hits < enough || handler->sent.count < enough) && !handler->fault) {
		KUNIT_ASSERT_TRUE_MSG(test, time_before(jiffies, end), "only %u hits", s->hits);
		interrupt(test, s);
	}
	kt_stop(test, s->task);
	s->task = NULL;
}

static void wake_reader(struct kunit *test, struct stage *s)
{
	struct kt_thread *sleeper = kt_spawn(test, SENDER_CPU, await_message, s->parties->reader);

	kt_await_sleep(test, sleeper);
	s->action = send_if_hit;
	besiege(test, s, keep_looking, 1);
	KUNIT_EXPECT_EQ(test, kt_join(test, sleeper), LFXBUF_READABLE);
}

static void wake_writer(struct kunit *test, struct stage *s)
{
	struct kt_thread *sleeper;

	while (!kt_send(&s->parties[TASK]))
		;
	sleeper = kt_spawn(test, SENDER_CPU, await_room, s->parties->writer);
	kt_await_sleep(test, sleeper);
	s->action = make_room;
	interrupt(test, s);
	KUNIT_EXPECT_EQ(test, kt_join(test, sleeper), LFXBUF_WRITABLE);
}

static bool fills_up(const struct lfxbuf_params *params)
{
	return params->kind != LFXBUF_XBUF && !kt_broadcasts(params) &&
	       !(params->flags & LFXBUF_OVERWRITE);
}

static void on_tasklet(struct tasklet_struct *tasklet)
{
	handle(container_of(tasklet, struct stage, tasklet));
}

KUNIT_DEFINE_ACTION_WRAPPER(kill_tasklet, tasklet_kill, struct tasklet_struct *);

static void play(struct kunit *test, void (*raise)(struct stage *), bool (*in_context)(void))
{
	struct stage *s = kunit_kzalloc(test, sizeof(*s), GFP_KERNEL);
	const struct kt_kind *kind = test->param_value;

	if (num_online_cpus() < 2)
		kunit_skip(test, "it takes two CPUs");
	KUNIT_ASSERT_NOT_NULL(test, s);
	KUNIT_ASSERT_EQ(test, set_cpus_allowed_ptr(current, cpumask_of(kt_cpu(SENDER_CPU))), 0);
	s->parties = kt_parties(test, kind, 2);
	s->raise = raise;
	s->in_context = in_context;
	tasklet_setup(&s->tasklet, on_tasklet);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, kill_tasklet, &s->tasklet), 0);

	wake_reader(test, s);
	if (fills_up(&kind->params))
		wake_writer(test, s);
	s->action = exchange_traffic;
	besiege(test, s, keep_moving, HITS);

	drain(&s->parties[TASK]);
	drain(&s->parties[HANDLER]);
	KUNIT_EXPECT_GT(test, s->parties[HANDLER].got.count, 0);
	kt_audit(test, s->parties);
}

static void schedule_tasklet(void *tasklet)
{
	tasklet_schedule(tasklet);
}

static void raise_tasklet(struct stage *s)
{
	smp_call_function_single(kt_cpu(TASK_CPU), schedule_tasklet, &s->tasklet, true);
}

static bool is_softirq(void)
{
	return in_serving_softirq() && !in_hardirq();
}

static void from_softirq(struct kunit *test)
{
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		kunit_skip(test, "softirqs run in threads");
	play(test, raise_tasklet, is_softirq);
}

static void on_ipi(void *stage)
{
	handle(stage);
}

static void raise_ipi(struct stage *s)
{
	smp_call_function_single(kt_cpu(TASK_CPU), on_ipi, s, true);
}

static bool is_hardirq(void)
{
	/* An idle CPU may take the call without an interrupt. */
	return in_hardirq() || (is_idle_task(current) && irqs_disabled());
}

static void from_hardirq(struct kunit *test)
{
	play(test, raise_ipi, is_hardirq);
}

#ifdef CONFIG_X86_LOCAL_APIC
static struct stage *nmi_stage;

static int on_nmi(unsigned int type, struct pt_regs *regs)
{
	struct stage *s = smp_processor_id() == kt_cpu(TASK_CPU) ? xchg(&nmi_stage, NULL) : NULL;

	if (!s)
		return NMI_DONE;
	handle(s);
	return NMI_HANDLED;
}

static void raise_nmi(struct stage *s)
{
	/* Pairs with the xchg() in on_nmi(). */
	smp_store_release(&nmi_stage, s);
	preempt_disable();
	__apic_send_IPI_mask(cpumask_of(kt_cpu(TASK_CPU)), NMI_VECTOR);
	preempt_enable();
}

static bool is_nmi(void)
{
	return in_nmi();
}

static void from_nmi(struct kunit *test)
{
	play(test, raise_nmi, is_nmi);
}

static int set_up(struct kunit_suite *suite)
{
	return register_nmi_handler(NMI_LOCAL, on_nmi, 0, KBUILD_MODNAME);
}

static void tear_down(struct kunit_suite *suite)
{
	unregister_nmi_handler(NMI_LOCAL, KBUILD_MODNAME);
}
#else
#define set_up NULL
#define tear_down NULL

static void from_nmi(struct kunit *test)
{
	kunit_skip(test, "only x86 lets a module send an NMI");
}
#endif

KUNIT_ARRAY_PARAM_DESC(kinds, kt_kinds, name);

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(from_softirq, kinds_gen_params),
	KUNIT_CASE_PARAM(from_hardirq, kinds_gen_params),
	KUNIT_CASE_PARAM(from_nmi, kinds_gen_params),
	{},
};

static struct kunit_suite suite = {
	.name = "lfxbuf-context",
	.suite_init = set_up,
	.suite_exit = tear_down,
	.test_cases = cases,
};

kunit_test_suite(suite);
