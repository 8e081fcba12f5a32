// SPDX-License-Identifier: MIT
/* How numpy describes a message or a number. */
#include "dtype.h"

#include "element.h"
#include "ndarray.h"
#include "scalar.h"

/* With a dtype at hand, numpy can store a message that it has not seen before; see scalar.c. */
int dtype_prepare(struct layout *layout)
{
	PyObject *dtype;

	if (!layout_has_one_length(layout) || !numpy_is_imported())
		return 0;
	dtype = dtype_of_message(layout, layout->type->size);
	Py_XDECREF(dtype);
	return dtype ? 0 : -1;
}

static PyObject *describe_element(const struct layout *layout, const struct lfxbuf_field *field,
				  size_t count)
{
	size_t size = field->element == LFXBUF_ELEMENT_STRING ? count : field->element_size;

	if (field->type)
		return dtype_of_message(layout_inner(layout, field), size);
	return PyUnicode_FromFormat("%c%zu", element_letter(field), size);
}

/* A list of (name, format, offset), for _arrays.py. */
static PyObject *describe_fields(const struct layout *layout, size_t rest)
{
	PyObject *fields = PyList_New(layout->type->field_count);

	for (uint32_t i = 0; fields && i < layout->type->field_count; i++) {
		const struct lfxbuf_field *field = &layout->type->fields[i];
		size_t count = field->shape == LFXBUF_SHAPE_UNBOUNDED ? rest : field->count;
		PyObject *format = describe_element(layout, field, count);
		PyObject *entry;

		if (field->item || field_is_number_array(field))
			format = Py_BuildValue("N(n)", format, (Py_ssize_t)count);
		entry = Py_BuildValue("sNI", field->name, format, field->offset);
		if (entry)
			PyList_SET_ITEM(fields, i, entry);
		else
			Py_CLEAR(fields);
	}
	return fields;
}

static PyObject *make_dtype(const struct layout *layout, size_t len)
{
	size_t rest = (size_t)lfxbuf_type_rest(layout->type, len);

	if (layout->type->has_spans)
		return PyErr_Format(
			PyExc_TypeError,
			"numpy has no dtype for '%U', since a string or an array in it varies in length; get the fields one by one",
			layout->spelling);
	if (scalar_set_up())
		return NULL;
	return arrays_call("record_dtype", "(NnO)", describe_fields(layout, rest), (Py_ssize_t)len,
			   layout->unbounded ? Py_False : Py_True);
}

/* Returns a new reference to the dtype of a message of @len, which must suit the type. */
PyObject *dtype_of_message(struct layout *layout, size_t len)
{
	PyObject *dtype;

	if (layout->dtype && layout->dtype_len == len)
		return new_ref(layout->dtype);
	dtype = make_dtype(layout, len);
	if (!dtype)
		return NULL;
	layout->dtype_len = len;
	Py_XSETREF(layout->dtype, new_ref(dtype));
	return dtype;
}

/* Returns a borrowed reference. @field is of numbers. */
PyObject *dtype_of_element(const struct lfxbuf_field *field)
{
	static PyObject *dtypes[LFXBUF_ELEMENT_STRING];
	PyObject **dtype = &dtypes[field->element];

	if (*dtype)
		return *dtype;
	return remember(dtype, arrays_call("element_dtype", "(CI)", element_letter(field),
					   field->element_size));
}
