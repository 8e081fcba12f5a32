// SPDX-License-Identifier: MIT
/*
 * Closing a handle while arrays still point into its mapping, by close() or by fork().
 *
 * The held messages are copied to their offsets in private memory, which then replaces
 * the mapping in one step. The arrays keep their addresses and their contents, and the
 * handle can go at once. Were it kept for them, a forgotten array would keep a seat or
 * an end of a ring taken, and stall the writers.
 */
#include "detach.h"

#include <pthread.h>
#include <sys/mman.h>

#include "hold.h"
#include "wait.h"

static LIST_HEAD(, channel) open_channels;

/* A thread that forks without the GIL cannot look at the list, nor run Python in the child. */
static __thread bool forks_with_gil;

/* Only the pages with held messages take memory. Returns 0 or a negative errno. */
static int copy_holds(struct channel *channel)
{
	size_t len;
	char *mapping = lfxbuf_mapping(channel->h, &len);
	struct hold *hold;
	char *copy;

	if (LIST_EMPTY(&channel->holds))
		return 0;
	copy = mmap(NULL, len, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE,
		    -1, 0);
	if (copy == MAP_FAILED)
		return -errno;
	for (hold = LIST_FIRST(&channel->holds); hold; hold = LIST_NEXT(hold, link))
		memcpy(copy + (hold->data - mapping), hold->data, hold->capacity);
	channel->copy = copy;
	channel->copy_len = len;
	channel->mapping = mapping;
	return 0;
}

void detach_free_copy(struct channel *channel)
{
	if (channel->copy)
		munmap(channel->copy, channel->copy_len);
	channel->copy = NULL;
}

/* Put the copy in the mapping's place. */
static int replace_mapping(struct channel *channel)
{
	if (LIST_EMPTY(&channel->holds))
		return 0;
	if (!channel->copy)
		return -ENOMEM;
	if (mremap(channel->copy, channel->copy_len, channel->copy_len,
		   MREMAP_MAYMOVE | MREMAP_FIXED, channel->mapping) == MAP_FAILED)
		return -errno;
	channel->copy = channel->mapping;
	return 0;
}

static void close_handles(struct channel *channel)
{
	LIST_REMOVE(channel, link);
	lfxbuf_close(channel->bypass);
	if (channel->copy)
		lfxbuf_close_keep_mapping(channel->h);
	else
		lfxbuf_close(channel->h);
	if (channel->turn_fd >= 0)
		close(channel->turn_fd);
	channel->turn_fd = -1;
	channel->bypass = NULL;
	channel->h = NULL;
}

/* Returns 0, or a negative errno with the channel still open. */
int detach_and_close(struct channel *channel)
{
	int err;

	wait_until_no_sleepers(channel);
	err = copy_holds(channel);
	if (!err)
		err = replace_mapping(channel);
	if (err) {
		detach_free_copy(channel);
		return err;
	}
	/* The program has had the record, so the ring's next consumer must not get it again. */
	if (channel->exclusive && !channel->exclusive->is_loan && !channel->exclusive->unfinished)
		lfxbuf_give_back(channel->h, &channel->exclusive->borrow);
	close_handles(channel);
	return 0;
}

/* Has a worker's target raised, so that multiprocessing lets go of its variables and exits? */
static bool is_worker_exiting(void)
{
	PyObject *globals = PyEval_GetGlobals();
	PyObject *module = globals ? PyDict_GetItemString(globals, "__name__") : NULL;
	PyCodeObject *code;
	bool exiting;

	if (!module || !PyUnicode_Check(module) ||
	    PyUnicode_CompareWithASCIIString(module, "multiprocessing.process"))
		return false;
	code = PyFrame_GetCode(PyEval_GetFrame());
	exiting = !PyUnicode_CompareWithASCIIString(code->co_name, "_bootstrap");
	Py_DECREF(code);
	return exiting;
}

/* A handle that then stays open tells its peers by the exit status whether the process died. */
static bool is_exiting(void)
{
	return !Py_IsInitialized() || is_worker_exiting();
}

/* The last reference to an open channel has gone. */
void detach_unused(struct channel *channel)
{
	if (is_exiting())
		LIST_REMOVE(channel, link);
	else
		detach_and_close(channel);
}

/* The child does not inherit a writable mapping, and holds nothing in any other. */
static void before_fork(void)
{
	struct channel *channel;

	forks_with_gil = Py_IsInitialized() && PyGILState_Check();
	if (!forks_with_gil)
		return;
	for (channel = LIST_FIRST(&open_channels); channel; channel = LIST_NEXT(channel, link))
		copy_holds(channel);
}

static void after_fork_in_parent(void)
{
	struct channel *channel;

	if (!forks_with_gil)
		return;
	for (channel = LIST_FIRST(&open_channels); channel; channel = LIST_NEXT(channel, link))
		detach_free_copy(channel);
}

/* An inherited descriptor would keep the parent's lane, seat or end after the parent has gone. */
static void after_fork_in_child(void)
{
	while (forks_with_gil && !LIST_EMPTY(&open_channels)) {
		struct channel *channel = LIST_FIRST(&open_channels);

		if (replace_mapping(channel))
			Py_FatalError(
				"lfxbuf: no memory for the messages that were held at fork()");
		channel->inherited = true;
		close_handles(channel);
	}
}

/*
 * Call this once a channel has its handle; it is tracked even if this fails. By then the
 * library has registered its own fork handlers, so in a child ours run after them, as they
 * must in order to close handles. Returns 0 or a negative errno.
 */
int detach_track(struct channel *channel)
{
	static bool registered;

	LIST_INSERT_HEAD(&open_channels, channel, link);
	if (!registered)
		registered =
			!pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
	return registered ? 0 : -ENOMEM;
}
