// SPDX-License-Identifier: MIT
/* The functions of a header for C. They pass a field's numbers to <lfxbuf/generated.h>. */
#include <stdlib.h>

#include "../../base/memory.h"
#include "c.h"
#include "literals.h"

#define BUILDER "struct lfxbuf_builder *builder"

/* A field whose length varies. */
struct c_field {
	const struct c_struct *c;
	const struct lfxbuf_field *field;
	const char *member;
	char *element;
	/* How the name of a call of <lfxbuf/generated.h> ends, and the address that it takes. */
	const char *ending, *address_of;
	/* Its last arguments. */
	char *numbers;
};

static void print_get(const struct c_field *f)
{
	FILE *out = f->c->out;

	fprintf(out,
		"\nstatic inline const %s *%s_get_%s(const struct lfxbuf_reader *reader,\n"
		"\tconst struct %s *message, size_t *count)\n{\n",
		f->element, f->c->name, f->field->name, f->c->name);
	if (is_string(f->field) && f->field->shape == LFXBUF_SHAPE_UNBOUNDED)
		fprintf(out, "\treturn lfxbuf_gen_get_rest_string(reader, message->%s, count);\n",
			f->member);
	else
		fprintf(out,
			"\treturn (const %s *)lfxbuf_gen_get%s(reader, %smessage->%s, count, %s);\n",
			f->element, f->ending, f->address_of, f->member, f->numbers);
	fputs("}\n", out);
}

/* Up to its last parameters. */
static void print_writer_head(const struct c_field *f, const char *result, const char *verb)
{
	fprintf(f->c->out, "\nstatic inline %s%s_%s_%s(" BUILDER ",\n\tstruct %s *message, ",
		result, f->c->name, verb, f->field->name, f->c->name);
}

static void print_claim(const struct c_field *f)
{
	const struct lfxbuf_field *field = f->field;
	char *result = text_of("%s *", f->element);
	FILE *out = f->c->out;

	print_writer_head(f, result, "claim");
	fprintf(out,
		"size_t count)\n{\n"
		"\t%sfirst = (%s)lfxbuf_gen_claim%s(builder, %smessage->%s, count, %s);\n\n",
		result, result, f->ending, f->address_of, f->member, f->numbers);
	if (field->item)
		fprintf(out, "\tlfxbuf_gen_clear(first, count * %u);\n", field->element_size);
	if (field->type && unit_in(f->c->plan, field)->has_defaults) {
		char *name = c_name_in(f->c->plan, field);

		fprintf(out,
			"\tfor (size_t i = 0; first && i < count; i++)\n"
			"\t\t%s_apply_defaults(builder, &first[i]);\n",
			name);
		free(name);
	}
	fputs("\treturn first;\n}\n", out);
	free(result);
}

/* The call that copies @count of "values" to @room, which may be a claim that has failed. */
static void print_filling(FILE *out, const struct lfxbuf_field *field, const char *room,
			  const char *count)
{
	if (!is_string_array(field))
		fprintf(out, "lfxbuf_gen_copy(%s, values, %s * %u);\n", room, count,
			field->element_size);
	else if (has_spans_within(field))
		fprintf(out, "lfxbuf_gen_set_strings(builder, %s, values, %s);\n", room, count);
	else
		fprintf(out, "lfxbuf_gen_set_bounded(builder, %s, values, %s, %u);\n", room, count,
			field->item->bound);
}

static const char *value_type_of(const struct lfxbuf_field *field)
{
	return is_string_array(field) ? "char *const" : lfxbuf_element_c_type(field->element);
}

static void print_set(const struct c_field *f)
{
	char *claim = text_of("%s_claim_%s(builder, message, count)", f->c->name, f->field->name);
	FILE *out = f->c->out;

	print_writer_head(f, "bool ", "set");
	if (is_string(f->field))
		fputs("const char *values)\n{\n\tsize_t count = __builtin_strlen(values);\n\n",
		      out);
	else
		fprintf(out, "const %s *values, size_t count)\n{\n", value_type_of(f->field));
	fputs("\treturn ", out);
	print_filling(out, f->field, claim, "count");
	fputs("}\n", out);
	free(claim);
}

static void print_shrink(const struct c_field *f)
{
	print_writer_head(f, "bool ", "shrink");
	fprintf(f->c->out,
		"size_t count)\n{\n\treturn lfxbuf_gen_shrink%s(builder, %smessage->%s, count, %u);\n}\n",
		f->ending, f->address_of, f->member, f->field->element_size);
}

static void print_field_calls(const struct c_struct *c, const struct lfxbuf_field *field,
			      const char *member)
{
	bool is_span = field->shape == LFXBUF_SHAPE_SPAN;
	struct c_field f = {
		.c = c,
		.field = field,
		.member = member,
		.element = c_element_type(c, field),
		.ending = is_span ? "" : "_rest",
		.address_of = is_span ? "&" : "",
		.numbers = is_span ? text_of("%u, %u, %u", field->bound, field->element_size,
					     field->element_align) :
				     text_of("%u", field->element_size),
	};

	print_get(&f);
	print_claim(&f);
	if (!field->type)
		print_set(&f);
	if (!has_spans_within(field))
		print_shrink(&f);
	free(f.numbers);
	free(f.element);
}

static void print_nested_defaults(const struct c_struct *c, const struct lfxbuf_field *field,
				  const char *member)
{
	char *name = c_name_in(c->plan, field);

	if (field->item)
		fprintf(c->out, "\tfor (size_t i = 0; i < %u; i++)\n\t", field->count);
	fprintf(c->out, "\t%s_apply_defaults(builder, &message->%s%s);\n", name, member,
		field->item ? "[i]" : "");
	free(name);
}

/* Of a string or an array. */
static void print_listed_default(const struct c_struct *c, const struct lfxbuf_field *field,
				 const char *member)
{
	char *count = text_of("%u", field->value_count), *room;

	if (varies(field))
		room = text_of("%s_claim_%s(builder, message, %s)", c->name, field->name, count);
	else
		room = text_of("message->%s", member);
	fprintf(c->out, "\t{\n\t\tstatic const %s values[] = ", value_type_of(field));
	print_value(c->out, field);
	fputs(";\n\n\t\t", c->out);
	print_filling(c->out, field, room, count);
	fputs("\t}\n", c->out);
	free(room);
	free(count);
}

static void print_apply_defaults(const struct c_struct *c)
{
	fprintf(c->out,
		"\n/* For a message that is all zeros. */\n"
		"static inline void %s_apply_defaults(" BUILDER ", struct %s *message)\n{\n"
		"\t(void)builder;\n",
		c->name, c->name);
	for (uint32_t i = 0; i < c->type->field_count; i++) {
		const struct lfxbuf_field *field = &c->type->fields[i];
		const char *member = c->members.fields[i];

		if (!field_has_defaults(c->plan, field))
			continue;
		if (field->type) {
			print_nested_defaults(c, field, member);
		} else if (field->shape == LFXBUF_SHAPE_SINGLE) {
			fprintf(c->out, "\tmessage->%s = ", member);
			print_value(c->out, field);
			fputs(";\n", c->out);
		} else {
			print_listed_default(c, field, member);
		}
	}
	fputs("}\n", c->out);
}

static void print_start(const struct c_struct *c)
{
	const char *name = c->name;

	fprintf(c->out,
		"\n/* Start a message with its defaults. NULL if the room is too small or not aligned to %u. */\n"
		"static inline struct %s *%s_start_in(" BUILDER ",\n\tvoid *room, size_t size)\n{\n"
		"\tstruct %s *message = (struct %s *)lfxbuf_gen_start(builder, room, size, %u, %u);\n\n",
		c->unit->room_align, name, name, name, name, c->type->size, c->unit->room_align);
	if (c->unit->has_defaults)
		fprintf(c->out, "\tif (message)\n\t\t%s_apply_defaults(builder, message);\n", name);
	fputs("\treturn lfxbuf_gen_refused(builder) ? NULL : message;\n}\n", c->out);
}

static void print_read(const struct c_struct *c)
{
	const struct lfxbuf_type *type = c->type;
	uint32_t step = type->unbounded ? type->fields[type->field_count - 1].element_size :
					  type->has_spans;

	fprintf(c->out,
		"\n/* Start to read a message. NULL if its length is wrong or it is not aligned to %u. */\n"
		"static inline const struct %s *%s_read_from(struct lfxbuf_reader *reader,\n"
		"\tconst void *data, size_t len)\n{\n"
		"\treturn (const struct %s *)lfxbuf_gen_read(reader, data, len, %u, %u, %u);\n}\n",
		c->unit->room_align, c->name, c->name, c->name, type->size, c->unit->room_align,
		step);
}

void print_c_calls(const struct c_struct *c)
{
	for (uint32_t i = 0; i < c->type->field_count; i++) {
		if (varies(&c->type->fields[i]))
			print_field_calls(c, &c->type->fields[i], c->members.fields[i]);
	}
	if (c->unit->has_defaults)
		print_apply_defaults(c);
	if (c->type == c->unit->own) {
		print_start(c);
		print_read(c);
	}
}
