/* SPDX-License-Identifier: MIT */
/*
 * What every file of the extension module, lfxbuf._core, uses.
 *
 *	Borrow, Loan --> Message or memoryview --> Hold --> Channel
 *	    nested Message --^       numpy array --^
 *
 * Three rules keep Python programs safe:
 *
 * 1. A library call that moves data runs with the GIL held, and never sleeps. So the
 *    threads that share a Channel take turns, as the library asks.
 *    Only wait.c and turn.c sleep, and open.c while there is no channel yet.
 * 2. Python reaches a message's bytes only through a Hold, and the bytes stay until
 *    the last reference to that is gone.
 * 3. Any Python code may close the channel, and converting an argument or allocating a
 *    container can run some. So none runs between channel_check() and the library call.
 */
#ifndef LFXBUF_PYTHON_CORE_H
#define LFXBUF_PYTHON_CORE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdbool.h>
#include <sys/queue.h>

#include <lfxbuf.h>
#include <lfxbuf/walk.h>

/* In place of a negative errno: a Python exception is set already. */
#define RAISED (-4096)

/* Likewise, from an attempt of wait.h: it is not this thread's turn; see turn.c. */
#define HELD (-4097)

/* Likewise: a ring has room for a part of a block. */
#define TOO_LITTLE_ROOM (-4098)

/* The parameters of a method with METH_FASTCALL and METH_KEYWORDS, and how to pass them on. */
#define FAST_PARAMS PyObject *const *args, Py_ssize_t nargs, PyObject *kwnames
#define FAST_ARGS args, nargs, kwnames

/* Entries of a table of methods. */
#define METHOD(name, function, flags, doc) \
	{ name, (PyCFunction)(void (*)(void))function, flags, doc }
#define FAST_METHOD(name, function, doc) METHOD(name, function, METH_FASTCALL | METH_KEYWORDS, doc)

#define ALWAYS_INLINE inline __attribute__((always_inline))

/* Call an inline function whose last argument is @size, so that it copies that with one move. */
#define WITH_CONSTANT_SIZE(function, size, ...)   \
	((size) == 4 ? function(__VA_ARGS__, 4) : \
	 (size) == 8 ? function(__VA_ARGS__, 8) : \
		       function(__VA_ARGS__, size))

/* Return a further reference to @object. */
static inline PyObject *new_ref(void *object)
{
	Py_INCREF(object);
	return object;
}

/* Store @made, a new reference or NULL, unless another thread was quicker. Returns what is stored. */
static inline PyObject *remember(PyObject **place, PyObject *made)
{
	if (!made)
		return NULL;
	if (*place)
		Py_DECREF(made);
	else
		*place = made;
	return *place;
}

/* Returns a new reference to something in one of the package's modules, or NULL. */
static inline PyObject *package_attribute(const char *module_name, const char *name)
{
	PyObject *module = PyImport_ImportModule(module_name);
	PyObject *attribute = module ? PyObject_GetAttrString(module, name) : NULL;

	Py_XDECREF(module);
	return attribute;
}

#endif /* LFXBUF_PYTHON_CORE_H */
