// SPDX-License-Identifier: MIT
/* A Message without spans as a record of numpy's. */
#include "message_array.h"

#include "dtype.h"
#include "ndarray.h"
#include "unset.h"
#include "value.h"

PyObject *message_dtype(struct message *self, void *Py_UNUSED(closure))
{
	size_t base;

	if (message_find_base(self, &base))
		return NULL;
	return dtype_of_message(self->layout, message_size(self, self->outermost->hold));
}

/*
 * To numpy, what follows the end of a string would be a part of it. So tidy the message of @layout
 * at @base; a borrowed one gets a copy of its bytes for that. Returns 0 or -1.
 */
int message_tidy_strings(struct message *outermost, const struct layout *layout, size_t base,
			 size_t size)
{
	struct hold *hold = outermost->hold;

	if (!value_has_untidy_string(layout, hold->data + base, size))
		return 0;
	if (!hold->writable && hold->channel) {
		hold = hold_of_copy(hold->data, hold->len);
		if (!hold)
			return -1;
		hold->writable = false;
		scalar_end_all(outermost);
		Py_SETREF(outermost->hold, hold);
	}
	value_tidy(layout, hold->data + base, size);
	return 0;
}

static PyObject *record_at(struct hold *hold, size_t base, PyObject *dtype)
{
	PyObject *record = hold ? ndarray_over(hold, base, dtype, PyTuple_New(0)) : NULL;

	Py_XDECREF(hold);
	return record;
}

static PyObject *as_record(struct message *self, PyObject *dtype, bool copy)
{
	size_t base, size;
	struct hold *hold;

	if (message_find_base(self, &base))
		return NULL;
	size = message_size(self, self->outermost->hold);
	/* Another thread may have changed the message while the dtype was made. */
	if (dtype != self->layout->dtype || self->layout->dtype_len != size)
		return PyErr_Format(PyExc_RuntimeError, "the message changed its length meanwhile");
	if (message_tidy_strings(self->outermost, self->layout, base, size))
		return NULL;
	hold = self->outermost->hold;
	if (!self->parent)
		(copy ? unset_clear_all : unset_show_all)(self->layout, hold);
	scalar_begin(self, hold->data + base, dtype);
	if (copy)
		return record_at(hold_of_copy(hold->data + base, size), 0, dtype);
	return record_at((struct hold *)new_ref(hold), base, dtype);
}

/* numpy converts the result to the dtype that it asked for. */
PyObject *message_array(struct message *self, PyObject *args, PyObject *kwargs)
{
	static const char *const names[] = { "dtype", "copy", NULL };
	PyObject *dtype, *copy = NULL, *record;

	if (!PyArg_ParseTupleAndKeywords(args, kwargs, "|OO", (char **)names, &dtype, &copy))
		return NULL;
	dtype = message_dtype(self, NULL);
	record = dtype ? as_record(self, dtype, copy == Py_True) : NULL;
	Py_XDECREF(dtype);
	return record;
}
