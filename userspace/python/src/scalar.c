// SPDX-License-Identifier: MIT
/*
 * Lets numpy store a Message in an array, as in numpy.array([a, b]) and array[i] = a.
 *
 * numpy ignores __array__() there. It copies a record only from an array, a tuple or a
 * numpy.void, and takes anything else for one number to put in every field. So once a Message
 * has a dtype, it is of a subclass that passes for a numpy.void.
 *
 * A real subclass would need numpy for every message. It would also be a numpy.generic, so numpy
 * would not call __array__(), and its arrays would keep the Message in place of the Hold.
 */
#include "scalar.h"

#include "message.h"
#include "ndarray.h"

/* NPY_ARRAY_OWNDATA: numpy copies the bytes, and never keeps their address. */
#define OWNS_DATA 4

PyTypeObject scalar_type = {
	.tp_name = "lfxbuf.Message",
	.tp_basicsize = sizeof(struct message),
	.tp_flags = Py_TPFLAGS_DEFAULT,
	.tp_base = &message_type,
};

static int add_ancestor(PyTypeObject *ancestor)
{
	PyObject *order;

	if (PyType_IsSubtype(&scalar_type, ancestor))
		return 0;
	if (ancestor->tp_basicsize > (Py_ssize_t)sizeof(struct void_scalar)) {
		PyErr_SetString(PyExc_ImportError, "this version of numpy needs a newer lfxbuf");
		return -1;
	}
	order = PyTuple_Pack(4, &scalar_type, &message_type, &PyBaseObject_Type, ancestor);
	if (!order)
		return -1;
	Py_SETREF(scalar_type.tp_mro, order);
	PyType_Modified(&scalar_type);
	return 0;
}

/* Call this before the first dtype of a message is made. Returns 0, or -1 with an exception set. */
int scalar_set_up(void)
{
	static PyObject *void_class;

	if (!arrays_attribute(&void_class, "void"))
		return -1;
	return add_ancestor((PyTypeObject *)void_class);
}

void scalar_begin(struct message *message, char *data, PyObject *dtype)
{
	if (message->parent && !message->scalar.descr)
		LIST_INSERT_HEAD(&message->outermost->nested_scalars, message, link);
	message->scalar.obval = data;
	message->scalar.flags = OWNS_DATA;
	Py_SET_TYPE(message, &scalar_type);
	Py_XSETREF(message->scalar.descr, new_ref(dtype));
}

void scalar_end(struct message *message)
{
	if (message->parent && message->scalar.descr)
		LIST_REMOVE(message, link);
	Py_SET_TYPE(message, &message_type);
	Py_CLEAR(message->scalar.descr);
}

/* Call this when a message loses its bytes, or they move or change their length. */
void scalar_end_all(struct message *outermost)
{
	while (!LIST_EMPTY(&outermost->nested_scalars))
		scalar_end(LIST_FIRST(&outermost->nested_scalars));
	scalar_end(outermost);
}
