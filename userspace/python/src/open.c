// SPDX-License-Identifier: MIT
/* Making a Channel. lfxbuf/_open.py has checked the arguments and turned them into numbers. */
#include "open.h"

#include "arguments.h"
#include "channel.h"
#include "detach.h"
#include "errors.h"
#include "layout.h"

static int learn_name(struct channel *self)
{
	struct lfxbuf_stat stat = { 0 };

	if (lfxbuf_stat(self->h, &stat) || !stat.name[0])
		return 0;
	Py_SETREF(self->name, PyUnicode_DecodeFSDefault(stat.name));
	return self->name ? 0 : RAISED;
}

static int learn_type_text(struct channel *self)
{
	char *text = PyMem_Malloc(LFXBUF_TYPE_MAX + 1);
	ssize_t len = text ? lfxbuf_type_text(self->h, NULL, text, LFXBUF_TYPE_MAX + 1) : -ENOMEM;

	if (len > 0)
		Py_SETREF(self->type, PyUnicode_DecodeUTF8(text, len, "replace"));
	PyMem_Free(text);
	return self->type ? (int)Py_MIN(len, 0) : RAISED;
}

/* A program that states constants or defaults gets its own, whatever the creator stated. */
static struct lfxbuf_type *prefer_stated(struct lfxbuf_type *own, const char *stated_text)
{
	struct lfxbuf_type *stated;

	if (!stated_text || lfxbuf_type_parse(&stated, stated_text, NULL, 0))
		return own;
	if (!strcmp(stated->definition, stated->text) ||
	    lfxbuf_type_compare(own, stated, NULL, 0)) {
		lfxbuf_type_free(stated);
		return own;
	}
	lfxbuf_type_free(own);
	return stated;
}

static int read_type(struct channel *self, const char *stated, bool raw)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type;
	int err = lfxbuf_type_of(&type, self->h, NULL, why, sizeof(why));

	if (err == -EBADMSG && raw)
		return 0;
	if (err == -EBADMSG) {
		PyErr_Format(PyExc_ValueError,
			     "cannot read the channel's type (%s); raw=True opens it for bytes",
			     why);
		return RAISED;
	}
	if (!type)
		return err;
	if (*type->name)
		Py_SETREF(self->type_name, PyUnicode_FromString(type->name));
	if (!self->type_name) {
		lfxbuf_type_free(type);
		return RAISED;
	}
	self->whole_type = layout_new(prefer_stated(type, stated));
	return self->whole_type ? 0 : RAISED;
}

/* A client sends requests and receives responses, and a server does the reverse. */
static int learn_parts(struct channel *self)
{
	const struct lfxbuf_type *type = self->whole_type->type;
	bool serves = self->flags & LFXBUF_WRITE;

	if (!(self->flags & LFXBUF_CALLS))
		return 0;
	if (!type->request) {
		PyErr_SetString(
			PyExc_ValueError,
			"the service's type has no request and response; raw=True opens it for bytes");
		return RAISED;
	}
	self->layout = layout_parse((serves ? type->response : type->request)->definition);
	if (self->layout)
		self->incoming =
			layout_parse((serves ? type->request : type->response)->definition);
	return self->incoming ? 0 : RAISED;
}

static int learn_type(struct channel *self, const char *stated, bool raw)
{
	int err = learn_type_text(self) ?: read_type(self, stated, raw);

	if (err || raw || !self->whole_type)
		return err;
	/* The kernel does not read types, so a creator may have stated one that cannot fit. */
	if (self->whole_type->type->size > self->params.size) {
		PyErr_Format(
			PyExc_ValueError,
			"the channel's type needs %u bytes, but its size is %llu; raw=True opens it for bytes",
			self->whole_type->type->size, self->params.size);
		return RAISED;
	}
	if (channel_is(self, LFXBUF_SERVICE))
		return learn_parts(self);
	self->layout = (struct layout *)new_ref(self->whole_type);
	self->incoming = (struct layout *)new_ref(self->whole_type);
	return 0;
}

static int describe(struct channel *self, unsigned int rights, const char *type, bool raw)
{
	struct lfxbuf_info info;
	int err = lfxbuf_info(self->h, &info);

	if (err)
		return err;
	self->params = info.params;
	self->flags = (info.rights & rights) | (info.flags & (LFXBUF_BORROW | LFXBUF_CALLS));
	/* So what is overwritten between the open and the first read counts as missed too. */
	self->cursor = info.seen;
	/* The default buffer has neither a name nor a type. */
	if (!(info.flags & LFXBUF_HANDLE_BOUND))
		return 0;
	err = learn_name(self);
	return err ? err : learn_type(self, type, raw);
}

/* The Channel owns @h, also if this fails. */
static PyObject *wrap(PyTypeObject *class, struct lfxbuf *h, unsigned int rights, const char *type,
		      bool raw)
{
	struct channel *self = (struct channel *)class->tp_alloc(class, 0);
	int err;

	if (!self) {
		lfxbuf_close(h);
		return NULL;
	}
	self->h = h;
	self->name = new_ref(Py_None);
	self->type = new_ref(Py_None);
	self->type_name = new_ref(Py_None);
	self->seq = LFXBUF_SEQ_NONE;
	self->turn_fd = -1;
	TAILQ_INIT(&self->line);
	err = detach_track(self);
	if (!err)
		err = describe(self, rights, type, raw);
	if (err) {
		channel_fail(self, err);
		Py_CLEAR(self);
	}
	return (PyObject *)self;
}

static PyObject *fail_open(int err, const char *name, unsigned int flags,
			   const struct lfxbuf_params *params, const char *type)
{
	char why[LFXBUF_EXPLAIN_MAX];

	lfxbuf_explain(why, sizeof(why), err, name, flags, params, type);
	raise_os_error(PyExc_OSError, -err, Py_None, "%s", why);
	return NULL;
}

PyObject *channel_open(PyTypeObject *class, PyObject *args)
{
	const char *name = NULL, *type = NULL;
	const struct lfxbuf_params *params;
	struct lfxbuf_params p = { 0 };
	int stated, raw, err;
	PyObject *name_bytes, *type_bytes;
	unsigned int flags;
	struct lfxbuf *h;

	if (!PyArg_ParseTuple(args, "OI(IIIKKIIIIIIIII)pOp", &name_bytes, &flags, &p.kind, &p.flags,
			      &p.flags_off, &p.size, &p.count, &p.writers, &p.subscribers,
			      &p.borrows, &p.wake, &p.tick_ns, &p.mode, &p.group, &p.clients,
			      &p.in_flight, &stated, &type_bytes, &raw))
		return NULL;
	if (name_bytes != Py_None && !PyArg_Parse(name_bytes, "y", &name))
		return NULL;
	if (type_bytes != Py_None && !PyArg_Parse(type_bytes, "y", &type))
		return NULL;
	params = stated ? &p : NULL;

	/* With the GIL, or another thread could fork before the handle is tracked for the child. */
	err = lfxbuf_open_typed(&h, name, flags, params, type);
	return err ? fail_open(err, name, flags, params, type) : wrap(class, h, flags, type, raw);
}

/*
 * Wait for a name, and return a Channel without rights, which keeps that name for the real open.
 * A child that another thread forks meanwhile inherits the descriptor, so it must get no end of a
 * ring and no seat. The sleep is in one piece, since a channel could come and go between two.
 */
PyObject *channel_await_name(PyTypeObject *class, PyObject *args)
{
	uint64_t timeout, deadline;
	PyObject *seconds;
	const char *name;
	struct lfxbuf *h;
	int err;

	if (!PyArg_ParseTuple(args, "yO", &name, &seconds) || parse_timeout(seconds, &timeout))
		return NULL;
	deadline = lfxbuf_after(timeout);
	do {
		PyThreadState *thread;

		if (PyErr_CheckSignals())
			return NULL;
		thread = PyEval_SaveThread();
		err = lfxbuf_open_wait(&h, name, LFXBUF_NO_MAP, NULL, NULL, deadline);
		PyEval_RestoreThread(thread);
	} while (err == -EINTR);
	return err ? fail_open(err, name, 0, NULL, NULL) : wrap(class, h, 0, NULL, true);
}

PyObject *channel_from_fd(PyTypeObject *class, PyObject *args)
{
	struct lfxbuf *h;
	int fd, raw, err;

	if (!PyArg_ParseTuple(args, "ip", &fd, &raw))
		return NULL;
	err = lfxbuf_from_fd(&h, fd, 0);
	if (!err)
		return wrap(class, h, LFXBUF_ALL_RIGHTS, NULL, raw);
	if (err == -EBADF || err == -ENOTTY)
		raise_os_error(PyExc_OSError, -err, Py_None, "%d is not a descriptor of a channel",
			       fd);
	else
		raise_os_error(PyExc_OSError, -err, Py_None, "%s", lfxbuf_strerror(err));
	return NULL;
}

/* Returns bytes. */
PyObject *read_definition(PyObject *Py_UNUSED(module), PyObject *path)
{
	char why[LFXBUF_EXPLAIN_MAX];
	PyObject *bytes, *definition;
	struct lfxbuf_type *type;
	int err;

	if (!PyUnicode_FSConverter(path, &bytes))
		return NULL;
	err = lfxbuf_type_parse_file(&type, PyBytes_AS_STRING(bytes), why, sizeof(why));
	Py_DECREF(bytes);
	if (err) {
		raise_os_error(PyExc_OSError, -err, Py_None, "%s", why);
		return NULL;
	}
	definition = PyBytes_FromString(type->definition);
	lfxbuf_type_free(type);
	return definition;
}

PyObject *remove_name(PyObject *Py_UNUSED(module), PyObject *name)
{
	PyObject *bytes;
	int err;

	if (!PyUnicode_FSConverter(name, &bytes))
		return NULL;
	err = lfxbuf_remove(PyBytes_AS_STRING(bytes));
	Py_DECREF(bytes);
	if (!err)
		Py_RETURN_NONE;
	raise_os_error(PyExc_OSError, -err, name, "%s", lfxbuf_strerror(err));
	return NULL;
}
