/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The atomic primitives that every algorithm is written in: the kernel's in the
 * kernel, the compiler's outside. A test may define LFX_OWN_ATOMICS and supply
 * the functions itself.
 *
 * Names that start with lfx_ serve the inline code. Programs do not call them,
 * and they may change.
 */
#ifndef LFXBUF_ATOMIC_H
#define LFXBUF_ATOMIC_H

#include <lfxbuf/shared.h>

#ifdef __KERNEL__
#include <linux/atomic.h>
#include <linux/errno.h>
#include <linux/nospec.h>
#include <linux/prefetch.h>
#include <linux/processor.h>
#else
#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#endif

#define lfx_likely(x) __builtin_expect(!!(x), 1)
#define lfx_unlikely(x) __builtin_expect(!!(x), 0)
#define lfx_inline static inline __attribute__((__always_inline__))
#define lfx_out_of_line static __attribute__((__noinline__, __unused__))
#define lfx_must_check __attribute__((__warn_unused_result__))

/*
 * lfx_cas() has acquire and release order when it succeeds, and none when it
 * fails. lfx_fence_acquire() orders earlier loads before later loads,
 * lfx_fence_release() earlier stores before later stores, and lfx_fence()
 * everything. lfx_fence_after_cas() makes a successful lfx_cas() a full fence.
 */
#if defined(LFX_OWN_ATOMICS)

#elif defined(__KERNEL__)

#define lfx_load(p) READ_ONCE(*(p))
#define lfx_load_acquire(p) smp_load_acquire(p) /* each caller names its partner */
#define lfx_store(p, v) WRITE_ONCE(*(p), v)
#define lfx_store_release(p, v) smp_store_release(p, v) /* likewise */
#define lfx_add(p, v) atomic64_add(v, (atomic64_t *)(p))
#define lfx_set_bits(p, v) atomic64_or(v, (atomic64_t *)(p))
#define lfx_clear_bits(p, v) atomic64_andnot(v, (atomic64_t *)(p))
#define lfx_fence_acquire() smp_rmb()	/* likewise */
#define lfx_fence_release() smp_wmb()	/* likewise */
#define lfx_fence() smp_mb()		/* likewise */
#define lfx_fence_after_cas() barrier() /* a cmpxchg64() that succeeds is fully ordered */
#define lfx_barrier() barrier()
#define lfx_relax() cpu_relax()

lfx_inline bool lfx_cas(lfxbuf_word *p, __u64 from, __u64 to)
{
	return cmpxchg64(p, from, to) == from;
}

#else

#define lfx_load(p) __atomic_load_n(p, __ATOMIC_RELAXED)
#define lfx_load_acquire(p) __atomic_load_n(p, __ATOMIC_ACQUIRE)
#define lfx_store(p, v) __atomic_store_n(p, v, __ATOMIC_RELAXED)
#define lfx_store_release(p, v) __atomic_store_n(p, v, __ATOMIC_RELEASE)
#define lfx_add(p, v) ((void)__atomic_fetch_add(p, v, __ATOMIC_RELAXED))
#define lfx_set_bits(p, v) ((void)__atomic_fetch_or(p, v, __ATOMIC_RELAXED))
#define lfx_clear_bits(p, v) ((void)__atomic_fetch_and(p, ~(__u64)(v), __ATOMIC_RELAXED))
#define lfx_fence_acquire() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define lfx_fence_release() __atomic_thread_fence(__ATOMIC_RELEASE)
#define lfx_fence() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define lfx_barrier() __atomic_signal_fence(__ATOMIC_SEQ_CST)

#if defined(__x86_64__) || defined(__i386__)
#define lfx_fence_after_cas() lfx_barrier()
#define lfx_relax() __builtin_ia32_pause()
#elif defined(__aarch64__)
#define lfx_fence_after_cas() lfx_fence()
#define lfx_relax() __asm__ __volatile__("isb" ::: "memory")
#else
#define lfx_fence_after_cas() lfx_fence()
#define lfx_relax() lfx_barrier()
#endif

lfx_inline bool lfx_cas(lfxbuf_word *p, __u64 from, __u64 to)
{
	return __atomic_compare_exchange_n(p, &from, to, false, __ATOMIC_ACQ_REL, __ATOMIC_RELAXED);
}

#endif

/* Ask early for a cache line. Any address will do: it is not accessed. */
#define lfx_prefetch_to_read(address) __builtin_prefetch(address)

lfx_inline void lfx_prefetch_to_write(const void *address)
{
#if defined(__KERNEL__)
	prefetchw(address);
#elif defined(__x86_64__) || defined(__i386__)
	/* Compilers emit this only if told the processor, though every x86-64 takes it. */
	__asm__("prefetchw %0" : : "m"(*(const char *)address));
#else
	__builtin_prefetch(address, 1);
#endif
}

/* An index from a mapping has been checked. In the kernel, speculation must respect that too. */
#ifdef __KERNEL__
#define lfx_checked_index(index, count) array_index_nospec(index, count)
#else
#define lfx_checked_index(index, count) ((void)(count), (index))
#endif

#ifndef LFX_MAX_TRIES
#define LFX_MAX_TRIES 16384U
#endif
#define LFX_MIN_TRIES 32U
#define LFX_MAX_RECOPIED (64U << 20)

/*
 * Every retry loop ends here. May an operation that has lost a race, and copies
 * up to @size bytes each time, try once more? If not, it fails with ETIME.
 */
static inline bool lfx_retry(unsigned int *tries, __u32 size)
{
	lfx_relax();
	if (++*tries >= LFX_MAX_TRIES)
		return false;
	return *tries < LFX_MIN_TRIES || (__u64)*tries * size < LFX_MAX_RECOPIED;
}

/* What one try returns when it lost a race. No caller of the library or the module sees it. */
#define LFX_LOST_RACE (-ERESTART)

#endif /* LFXBUF_ATOMIC_H */
