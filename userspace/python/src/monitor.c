// SPDX-License-Identifier: MIT
/* The library's calls behind lfxbuf/_monitor.py. */
#include "monitor.h"

#include "errors.h"

static PyObject *fail(int err)
{
	raise_os_error(err == -EIDRM ? removed_error : PyExc_OSError, -err, Py_None, "%s",
		       lfxbuf_strerror(err));
	return NULL;
}

/* @text is room for a type. Returns 0, a negative errno or RAISED. */
static int append_channel(PyObject *list, const struct lfxbuf_stat *stat, char *text)
{
	ssize_t len = lfxbuf_type_text(NULL, stat->name, text, LFXBUF_TYPE_MAX + 1);
	PyObject *entry;
	int err;

	/* It may have gone since it was listed. */
	if (len < 0)
		return len == -ENOENT ? 0 : (int)len;
	entry = Py_BuildValue("yIy#K", stat->name, stat->params.kind, text, (Py_ssize_t)len,
			      stat->id);
	err = !entry || PyList_Append(list, entry) ? RAISED : 0;
	Py_XDECREF(entry);
	return err;
}

static int append_all(PyObject *list, char *text)
{
	struct lfxbuf_stat stat = { 0 };
	int err;

	do {
		stat = (struct lfxbuf_stat){ .id = stat.id, .flags = LFXBUF_STAT_NEXT };
		err = lfxbuf_stat(NULL, &stat);
		if (!err && stat.name[0])
			err = append_channel(list, &stat, text);
	} while (!err);
	return err == -ENOENT ? 0 : err;
}

/* Returns the name, kind, type and id of each channel that has a name. */
PyObject *list_channels(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(none))
{
	char *text = PyMem_Malloc(LFXBUF_TYPE_MAX + 1);
	PyObject *list = text ? PyList_New(0) : PyErr_NoMemory();
	int err = list ? append_all(list, text) : RAISED;

	PyMem_Free(text);
	if (!err)
		return list;
	Py_XDECREF(list);
	return err == RAISED ? NULL : fail(err);
}

PyObject *monitor_open(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(none))
{
	int fd = lfxbuf_monitor_open();

	return fd < 0 ? fail(fd) : PyLong_FromLong(fd);
}

/* Has something changed? It takes a file, since another thread could close a number on its way. */
PyObject *monitor_read(PyObject *Py_UNUSED(module), PyObject *file)
{
	int err, fd = PyObject_AsFileDescriptor(file);

	if (fd < 0)
		return NULL;
	err = lfxbuf_monitor_wait(fd, LFXBUF_NOWAIT);
	return err && err != -EAGAIN ? fail(err) : PyBool_FromLong(!err);
}
