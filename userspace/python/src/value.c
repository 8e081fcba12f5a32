// SPDX-License-Identifier: MIT
/*
 * The bytes of a typed message as a value: whether they are one, and whether two are the same.
 *
 * Padding, and what follows the end of a string, is no part of the value. It is tidy if it is zero.
 */
#include "value.h"

#include "element.h"
#include "errors.h"
#include "field.h"

/* Ends a walk. */
#define UNTIDY (-ECANCELED)

typedef int leaf_fn(void *context, struct lfxbuf_step *step, const void *elements);

/* A walk over a message without spans, whose leaves come in the order of their addresses. */
struct scan {
	const char *next; /* the end of the last leaf's value */
	size_t len;
};

static unsigned char bits_in(const char *from, const char *end)
{
	unsigned char bits = 0;

	for (; from < end; from++)
		bits |= (unsigned char)*from;
	return bits;
}

static inline size_t elements_used(const struct lfxbuf_field *field, const char *data, size_t len)
{
	if (field->element == LFXBUF_ELEMENT_STRING)
		return strnlen(data + field->offset, field_bytes(field, len));
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		return field_bytes(field, len) / field->element_size;
	return field->count;
}

/* The leaves of a flat type are its fields. A loop over them is much quicker than a walk. */
static ALWAYS_INLINE int each_leaf(const struct layout *layout, const char *data, size_t len,
				   leaf_fn *leaf, void *context)
{
	const struct lfxbuf_type *type = layout->type;
	int err = 0;

	if (!layout->is_flat)
		return lfxbuf_type_walk(type, data, len, &(struct lfxbuf_visitor){ .leaf = leaf },
					context, NULL, 0);
	for (uint32_t i = 0; i < type->field_count && !err; i++) {
		const struct lfxbuf_field *field = &type->fields[i];
		struct lfxbuf_step step = { .field = field,
					    .count = elements_used(field, data, len) };

		err = leaf(context, &step, data + field->offset);
	}
	return err;
}

static const char *leaf_end(const struct lfxbuf_step *step, const char *elements)
{
	return elements + step->count * step->field->element_size;
}

static int skip_unless_spans(void *Py_UNUSED(context), struct lfxbuf_step *step)
{
	const struct lfxbuf_type *type = step->field->type;

	return type && !type->has_spans ? LFXBUF_STEP_SKIP : 0;
}

/*
 * Check the length and every span. No two then name the same bytes, so a program that reads
 * all the fields takes time in proportion to the length.
 */
int value_check_received(const struct layout *layout, const char *data, size_t len,
			 PyObject *channel_name)
{
	static const struct lfxbuf_visitor visitor = { .begin = skip_unless_spans };
	char why[LFXBUF_EXPLAIN_MAX];

	if (lfxbuf_type_rest(layout->type, len) < 0) {
		raise_no_value(channel_name, data, len, NULL);
		return -1;
	}
	if (!layout->type->has_spans ||
	    !lfxbuf_type_walk(layout->type, data, len, &visitor, NULL, why, sizeof(why)))
		return 0;
	raise_no_value(channel_name, data, len, why);
	return -1;
}

static inline int check_leaf(void *Py_UNUSED(context), struct lfxbuf_step *step,
			     const void *elements)
{
	const struct lfxbuf_field *field = step->field;

	if (field->element == LFXBUF_ELEMENT_BOOL &&
	    bits_in(elements, leaf_end(step, elements)) > 1) {
		PyErr_Format(PyExc_OverflowError, "only 0 and 1 fit the field '%s'",
			     FIELD_NAME(step));
		return RAISED;
	}
	if (field->element == LFXBUF_ELEMENT_STRING && field->bound && step->count > field->bound) {
		raise_os_error(length_error, EMSGSIZE, Py_None,
			       "The field '%s' takes at most %u elements, not %zu",
			       FIELD_NAME(step), field->bound, step->count);
		return RAISED;
	}
	return 0;
}

/* @context is the outermost layout. Each step's user becomes that of its messages. */
static int skip_unless_checked(void *context, struct lfxbuf_step *step)
{
	const struct lfxbuf_step *parent = step->parent;

	if (!parent)
		step->user = context;
	else if (parent->field->item)
		step->user = parent->user;
	else
		step->user = layout_inner(parent->user, step->field);
	return step->user && !value_needs_check(step->user) ? LFXBUF_STEP_SKIP : 0;
}

static int check_by_walk(const struct layout *layout, const char *data, size_t len)
{
	static const struct lfxbuf_visitor visitor = { .begin = skip_unless_checked,
						       .leaf = check_leaf };
	char why[LFXBUF_EXPLAIN_MAX];

	return raise_unless_zero(lfxbuf_type_walk(layout->type, data, len, &visitor, (void *)layout,
						  why, sizeof(why)),
				 why);
}

/* Check that each span is right, each string has its end and each bool is one. */
int value_check(const struct layout *layout, const char *data, size_t len)
{
	if (!value_needs_check(layout))
		return 0;
	if (!layout->is_flat)
		return check_by_walk(layout, data, len);
	return each_leaf(layout, data, len, check_leaf, NULL) ? -1 : 0;
}

static int stop_at_untidy_string(void *context, struct lfxbuf_step *step, const void *elements)
{
	const struct scan *scan = context;
	const char *from = elements;

	if (step->field->element != LFXBUF_ELEMENT_STRING)
		return 0;
	return bits_in(from + step->count, from + field_bytes(step->field, scan->len)) ? UNTIDY : 0;
}

/* Has a string something after its end? */
bool value_has_untidy_string(const struct layout *layout, const char *data, size_t len)
{
	struct scan scan = { .len = len };

	return layout->has_strings &&
	       each_leaf(layout, data, len, stop_at_untidy_string, &scan) == UNTIDY;
}

static int raise_at_untidy_string(void *context, struct lfxbuf_step *step, const void *elements)
{
	if (!stop_at_untidy_string(context, step, elements))
		return 0;
	field_raise_zero_byte(step);
	return RAISED;
}

/* Returns 0, or -1 with an exception set. The type has no unbounded field. */
int value_refuse_untidy_string(const struct layout *layout, const char *data)
{
	struct scan scan = { .len = layout->type->size };

	if (!layout->has_strings)
		return 0;
	return each_leaf(layout, data, scan.len, raise_at_untidy_string, &scan) == RAISED ? -1 : 0;
}

static int stop_at_untidy_gap(void *context, struct lfxbuf_step *step, const void *elements)
{
	struct scan *scan = context;
	const char *gap = scan->next;

	scan->next = (const char *)elements + step->field->size;
	return bits_in(gap, elements) ? UNTIDY : 0;
}

/* The type has no unbounded field. */
bool value_has_untidy_padding(const struct layout *layout, const char *data)
{
	struct scan scan = { data, layout->type->size };

	if (!layout->has_padding)
		return false;
	return each_leaf(layout, data, scan.len, stop_at_untidy_gap, &scan) ||
	       bits_in(scan.next, data + scan.len);
}

static void clear_gap(const char *from, const char *end)
{
	memset((char *)from, 0, (size_t)(end - from));
}

static int clear_gap_before(void *context, struct lfxbuf_step *step, const void *elements)
{
	struct scan *scan = context;

	clear_gap(scan->next, elements);
	scan->next = leaf_end(step, elements);
	return 0;
}

void value_tidy(const struct layout *layout, char *data, size_t len)
{
	struct scan scan = { data, len };

	if (!each_leaf(layout, data, len, clear_gap_before, &scan))
		clear_gap(scan.next, data + len);
}

static double load_float(const struct lfxbuf_field *field, const char *from)
{
	double wide;
	float narrow;

	if (field->element_size == sizeof(wide)) {
		memcpy(&wide, from, sizeof(wide));
		return wide;
	}
	memcpy(&narrow, from, sizeof(narrow));
	return narrow;
}

/* NaN equals NaN here, so that a message always equals its copy. */
static bool elements_equal(const struct lfxbuf_field *field, const char *a, const char *b)
{
	double x, y;

	if (field->element == LFXBUF_ELEMENT_BOOL)
		return !*a == !*b;
	x = load_float(field, a);
	y = load_float(field, b);
	return x == y || (isnan(x) && isnan(y));
}

bool value_leaves_equal(const struct lfxbuf_field *field, const char *a, const char *b, size_t size)
{
	enum letter letter = element_letter(field);

	if (!memcmp(a, b, size))
		return true;
	/* In a span, a zero byte does not end a string. */
	if (letter == LETTER_STRING && field->shape != LFXBUF_SHAPE_SPAN)
		return !strncmp(a, b, size);
	if (letter != LETTER_BOOL && letter != LETTER_FLOAT)
		return false;
	for (size_t at = 0; at < size; at += field->element_size) {
		if (!elements_equal(field, a + at, b + at))
			return false;
	}
	return true;
}

bool value_flat_equal(const struct layout *layout, const char *a, const char *b, size_t len)
{
	for (uint32_t i = 0; i < layout->type->field_count; i++) {
		const struct lfxbuf_field *field = &layout->type->fields[i];

		if (!value_leaves_equal(field, a + field->offset, b + field->offset,
					field_bytes(field, len)))
			return false;
	}
	return true;
}
