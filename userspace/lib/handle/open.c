// SPDX-License-Identifier: MIT
/* Opening the device and binding it to a channel; and the other calls that go by a name. */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

#include "checker.h"
#include "fork.h"
#include "map.h"
#include "open.h"
#include "syscall.h"
#include "system.h"
#include "typed.h"

/* As in struct lfxbuf_params. */
#define DEFAULT_SIZE 4096U

int lfx_copy_name(char *to, const char *name)
{
	size_t len = name ? strnlen(name, LFXBUF_NAME_MAX + 1) : 0;

	if (!len)
		return -EINVAL;
	if (len > LFXBUF_NAME_MAX)
		return -ENAMETOOLONG;
	memcpy(to, name, len);
	return 0;
}

static int set_up(struct lfx_handle *h, unsigned int flags)
{
	int err = lfx_describe(h, flags);
	bool maps = !(flags & LFXBUF_NO_MAP);
	bool own_mappings = maps && lfx_child_loses_mappings(h);

	/* Another driver may answer with any error. */
	if (err)
		return err == -EBADF ? err : -ENOTTY;
	err = lfx_fork_note_add(h, own_mappings);
	if (err)
		return err;
	h->checker_key = lfx_checker_key(h->note->identity.channel_id);
	if (own_mappings)
		err = lfx_map_alone(h);
	else if (maps)
		err = lfx_map(h);
	if (!err)
		lfx_checker_wrap(h);
	return err;
}

/* Make a handle of @fd, with at most the rights in @flags. On failure @fd stays open. */
static int make_handle(struct lfxbuf **out, int fd, unsigned int flags)
{
	struct lfx_handle *h;
	int err = lfx_handle_alloc(&h, fd);

	if (err)
		return err;
	err = set_up(h, flags);
	if (err) {
		lfx_unmap(h);
		if (h->note)
			lfx_fork_note_remove(h->note);
		lfx_handle_free(h);
		return err;
	}
	*out = &h->pub;
	return 0;
}

/* An older module finds a bind invalid, since it uses fields that were reserved then. */
static int bind_error(int fd, int err)
{
	struct lfxbuf_info info;

	if (err == EINVAL && !ioctl(fd, LFXBUF_IOC_INFO, &info) && info.protocol < LFXBUF_PROTOCOL)
		return -EPROTONOSUPPORT;
	return -err;
}

/* @req has the parameters, the protocol, the type, a refusal, the deadline, and LFXBUF_DRY_RUN or not. */
static int bind_channel(int fd, const char *name, unsigned int flags, struct lfxbuf_bind_wait *req)
{
	unsigned long cmd = req->deadline == LFXBUF_NOWAIT ? LFXBUF_IOC_BIND : LFXBUF_IOC_BIND_WAIT;
	struct lfxbuf_bind *bind = &req->bind;
	int err = name ? lfx_copy_name(bind->name, name) : 0;

	if (err)
		return err;
	bind->flags = (flags & ~LFXBUF_NO_MAP) | (bind->flags & LFXBUF_DRY_RUN);
	/* A writable mapping can do more than was asked for, so it needs more rights. */
	if (flags & LFX_CHANGING_RIGHTS && !(flags & LFXBUF_NO_MAP))
		bind->flags |= LFXBUF_WIDEN;
	return ioctl(fd, cmd, req) ? bind_error(fd, errno) : 0;
}

/* A persistent channel would outlast the failure of the call that created it. */
static void undo_creation(int fd, const char *name)
{
	struct lfxbuf_info info;

	if (!ioctl(fd, LFXBUF_IOC_INFO, &info) && info.flags & LFXBUF_HANDLE_CREATOR &&
	    info.params.flags & LFXBUF_PERSISTENT)
		lfxbuf_remove(name);
}

static int open_channel(struct lfxbuf **h, const char *name, unsigned int flags,
			struct lfxbuf_bind_wait *req)
{
	/* A seat is a page that its holder writes. */
	bool writes = flags & (LFX_CHANGING_RIGHTS | LFXBUF_CREATE | LFXBUF_BORROW);
	int fd = lfx_open_device(writes ? O_RDWR : O_RDONLY);
	int err = 0;

	if (fd < 0)
		return fd;
	lfx_forget_fd(fd);
	if (name || flags & LFXBUF_CREATE)
		err = bind_channel(fd, name, flags, req);
	if (!err)
		err = make_handle(h, fd, flags);
	if (err) {
		undo_creation(fd, name);
		close(fd);
	}
	return lfx_device_error(err);
}

/* @describes says that the caller gave parameters or a type. */
static bool valid_request(const char *name, unsigned int flags, bool describes)
{
	const unsigned int for_default_buffer = LFXBUF_ALL_RIGHTS | LFXBUF_NO_MAP;

	if (!name && !(flags & LFXBUF_CREATE))
		return !describes && !(flags & ~for_default_buffer);
	if (flags & LFXBUF_CALLS && flags & LFXBUF_NO_MAP)
		return false;
	return !(flags & ~(for_default_buffer | LFXBUF_CREATE | LFXBUF_EXCL | LFXBUF_WEAK |
			   LFX_HANDLE_OPTIONS));
}

/* A service has a service's type, and nothing else has. */
static int apply_kind(struct lfxbuf_params *params, const struct lfxbuf_type *type)
{
	if (!params->kind && type->request)
		params->kind = LFXBUF_SERVICE;
	return (params->kind == LFXBUF_SERVICE) == !!type->request ? 0 : -EINVAL;
}

static int apply_size(struct lfxbuf_params *params, const struct lfxbuf_type *type)
{
	if (!params->size && !type->unbounded && !type->has_spans)
		params->size = type->size;
	if (!params->size)
		return 0;
	if (type->unbounded)
		return params->size > type->size ? 0 : -EMSGSIZE;
	if (type->has_spans)
		return params->size >= type->size ? 0 : -EMSGSIZE;
	return params->size == type->size ? 0 : -EMSGSIZE;
}

/* The size of a channel whose creator states none; or 0 for the module's default. */
static uint32_t size_for(const struct lfxbuf_type *type)
{
	if (type->max_size)
		return type->max_size;
	if (type->size < (type->has_spans ? DEFAULT_SIZE / 4 : DEFAULT_SIZE))
		return 0;
	return MIN(type->size + DEFAULT_SIZE, LFXBUF_SIZE_MAX);
}

/* A size that the caller did not state is only for a new channel. One that exists may have any. */
static int open_with_size(struct lfxbuf **h, const char *name, unsigned int flags,
			  struct lfxbuf_bind_wait *req, uint32_t size)
{
	struct lfxbuf_bind *bind = &req->bind;
	const struct lfxbuf_refusal *why = (void *)(uintptr_t)bind->refusal;
	int err;

	if (bind->params.size || !size || !(flags & LFXBUF_CREATE))
		return open_channel(h, name, flags, req);
	bind->params.size = size;
	err = open_channel(h, name, flags, req);
	if (err != -EMEDIUMTYPE || why->field != LFXBUF_FIELD(params.size))
		return err;
	bind->params.size = why->limit;
	return open_channel(h, name, flags, req);
}

static int open_with_type(struct lfxbuf **h, const char *name, unsigned int flags,
			  struct lfxbuf_bind_wait *req, const struct lfxbuf_type *type)
{
	struct lfxbuf_bind *bind = &req->bind;
	size_t len;
	char *parts = lfx_type_parts(type, &len);
	int err = parts ? apply_kind(&bind->params, type) : -ENOMEM;

	if (!err)
		err = apply_size(&bind->params, type);
	bind->type = (uintptr_t)parts;
	bind->type_len = len;
	if (!err)
		err = open_with_size(h, name, flags, req, size_for(type));
	free(parts);
	return err;
}

/* The kind that an open states, or that only its flags tell; or 0. */
unsigned int lfx_kind_asked(unsigned int flags, const struct lfxbuf_params *params)
{
	if (params && params->kind)
		return params->kind;
	return flags & LFXBUF_CALLS ? LFXBUF_SERVICE : 0;
}

/* With @why it is a dry run. */
static int open_request(struct lfxbuf **h, const char *name, unsigned int flags,
			const struct lfxbuf_params *params, const char *type, uint64_t deadline,
			struct lfxbuf_refusal *why)
{
	struct lfxbuf_refusal own = { 0 };
	struct lfxbuf_bind_wait req = {
		.bind.flags = why ? LFXBUF_DRY_RUN : 0,
		.bind.protocol = LFXBUF_PROTOCOL,
		.bind.refusal = (uintptr_t)(why ? why : &own),
		.deadline = deadline,
	};
	struct lfxbuf_type *parsed;
	int err;

	*h = NULL;
	if (!valid_request(name, flags, params || type))
		return -EINVAL;
	if (params)
		req.bind.params = *params;
	req.bind.params.kind = lfx_kind_asked(flags, params);
	if (!type)
		return open_channel(h, name, flags, &req);
	err = lfxbuf_type_parse(&parsed, type, NULL, 0);
	if (err)
		return err;
	err = open_with_type(h, name, flags, &req, parsed);
	lfxbuf_type_free(parsed);
	return err;
}

int lfxbuf_open(struct lfxbuf **h, const char *name, unsigned int flags,
		const struct lfxbuf_params *params)
{
	return open_request(h, name, flags, params, NULL, LFXBUF_NOWAIT, NULL);
}

int lfxbuf_open_typed(struct lfxbuf **h, const char *name, unsigned int flags,
		      const struct lfxbuf_params *params, const char *type)
{
	return open_request(h, name, flags, params, type, LFXBUF_NOWAIT, NULL);
}

/* A handle without rights, which keeps the channel that has or gets this @name. */
int lfx_open_when_named(struct lfxbuf **h, const char *name, uint64_t deadline)
{
	return open_request(h, name, LFXBUF_NO_MAP, NULL, NULL, deadline, NULL);
}

/* As lfxbuf_open_typed(), but a bind that the module would accept gives ECANCELED. */
int lfx_open_dry_run(const char *name, unsigned int flags, const struct lfxbuf_params *params,
		     const char *type, struct lfxbuf_refusal *why)
{
	struct lfxbuf *h;
	int err = open_request(&h, name, flags, params, type, LFXBUF_NOWAIT, why);

	/* The default buffer takes no bind, so it was really opened. */
	lfxbuf_close(h);
	return err;
}

int lfxbuf_from_fd(struct lfxbuf **h, int fd, unsigned int flags)
{
	int err;

	*h = NULL;
	if (flags & ~LFXBUF_NO_MAP)
		return -EINVAL;
	err = make_handle(h, fd, flags | LFXBUF_ALL_RIGHTS);
	/* A program that this one starts would keep the lane or the end. */
	if (!err)
		fcntl(fd, F_SETFD, FD_CLOEXEC);
	return err;
}

/* The kernel checks only the descriptor, which may have more rights than the handle. */
static bool may_mint(const struct lfx_handle *h, unsigned int rights)
{
	bool costly = h->kind->creator_mints_any || h->info.params.flags & LFXBUF_SOLE_WRITER;

	if (costly && h->info.flags & LFXBUF_HANDLE_CREATOR)
		return true;
	return !lfx_lacks(h, rights);
}

int lfxbuf_mint(struct lfxbuf *h, unsigned int flags)
{
	struct lfx_handle *self = lfx_handle(h);

	if (lfx_inherited(self))
		return -ECHILD;
	if (!may_mint(self, flags & LFXBUF_ALL_RIGHTS))
		return -EACCES;
	return lfx_mint(self, flags);
}

int lfx_device_ioctl(unsigned long cmd, void *arg)
{
	int ret, fd = lfx_open_device(O_RDONLY);

	if (fd < 0)
		return fd;
	ret = ioctl(fd, cmd, arg);
	if (ret < 0)
		ret = lfx_device_error(-errno);
	close(fd);
	return ret;
}

int lfxbuf_remove(const char *name)
{
	struct lfxbuf_remove request = { 0 };

	return lfx_copy_name(request.name, name) ?: lfx_device_ioctl(LFXBUF_IOC_REMOVE, &request);
}
