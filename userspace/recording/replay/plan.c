// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

#include "channels.h"
#include "plan.h"

/* A topic for another program's messages keeps them all for late readers, up to this much. */
#define KEPT_BYTES (16U << 20)
#define SLOT_OVERHEAD 64

static const char *type_text(const struct plan *plan)
{
	return plan->track->type ? plan->track->type->definition : NULL;
}

static _Noreturn void fail_to_create(const struct survey *s, const struct plan *plan, int err,
				     unsigned int flags)
{
	char why[LFXBUF_EXPLAIN_MAX];

	lfxbuf_explain(why, sizeof(why), err, plan->track->name, flags, &plan->params,
		       type_text(plan));
	fail("cannot create a channel as '%s' has it, so create it yourself first: %s", s->in.path,
	     why);
}

/* Ask the module what a new channel with @params would take. Returns 0, or why it refuses. */
static int measure(const struct lfxbuf_params *params, uint64_t *bytes)
{
	struct lfxbuf_refusal answer = {};
	struct lfxbuf_bind bind = {
		.params = *params,
		.flags = LFXBUF_CREATE | LFXBUF_DRY_RUN,
		.protocol = LFXBUF_PROTOCOL,
		.refusal = (uintptr_t)&answer,
	};
	int fd = open(LFXBUF_DEVICE, O_RDWR | O_CLOEXEC), err;

	if (fd < 0)
		return -errno;
	err = ioctl(fd, LFXBUF_IOC_BIND, &bind) && errno != ECANCELED ? -errno : 0;
	close(fd);
	/* The answer is what would be mapped, and a ring is mapped twice. */
	*bytes = params->kind == LFXBUF_RING ? answer.asked / 2 : answer.asked;
	return err;
}

struct plan plan_channel(const struct survey *s, const struct track *track)
{
	struct plan plan = { .track = track, .params = track_params(s, track) };
	int err = measure(&plan.params, &plan.bytes);

	if (err)
		fail_to_create(s, &plan, err, LFXBUF_CREATE);
	if (track->type)
		plan.type_bytes = strlen(track->type->text) + strlen(track->type->definition);
	return plan;
}

/* Returns whether the channel will hold @count messages. */
static bool grow(struct plan *plan, uint64_t count, uint64_t *spare)
{
	struct lfxbuf_params larger = plan->params;
	uint64_t bytes;

	if (count <= plan->params.count)
		return true;
	larger.count = count;
	if (measure(&larger, &bytes))
		return false;
	/* The count is the module's default, and that is more. */
	if (bytes < plan->bytes)
		return true;
	if (bytes - plan->bytes > *spare)
		return false;
	*spare -= bytes - plan->bytes;
	plan->bytes = bytes;
	plan->params = larger;
	return true;
}

void plan_for_late_readers(struct plan *plan, uint64_t *spare)
{
	uint64_t most = KEPT_BYTES / (plan->params.size + SLOT_OVERHEAD);

	if (!track_is_as_recorded(plan->track))
		grow(plan, MIN(plan->track->messages, most), spare);
}

/*
 * Nothing shows how far a reader without a seat has come, so the channel has to hold every
 * message. If it cannot, a topic at least lets its subscribers hold the replay up.
 */
void plan_for_slow_readers(struct plan *plan, uint64_t *spare, bool plays_once)
{
	bool is_topic = plan->params.kind == LFXBUF_TOPIC;

	if (!is_topic && plan->params.kind != LFXBUF_HISTORY)
		return;
	if (plan->params.flags & LFXBUF_LOSSLESS)
		return;
	if (plays_once && grow(plan, plan->track->messages, spare))
		return;
	if (is_topic) {
		plan->params.flags |= LFXBUF_LOSSLESS;
		plan->made_lossless = true;
	}
}

struct lfxbuf *plan_create(const struct survey *s, const struct plan *plan, unsigned int flags)
{
	struct lfxbuf *h;
	int err;

	flags |= LFXBUF_CREATE | LFXBUF_EXCL;
	err = lfxbuf_open_typed(&h, plan->track->name, flags, &plan->params, type_text(plan));
	if (err && err != -EEXIST)
		fail_to_create(s, plan, err, flags);
	return h;
}
