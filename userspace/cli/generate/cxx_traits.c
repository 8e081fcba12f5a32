// SPDX-License-Identifier: MIT
/* A type's specialization of lfx::generated, which <lfxbuf/cxx/generated.hpp> describes. */
#include <stdlib.h>

#include "../../base/memory.h"
#include "cxx.h"
#include "literals.h"

static const struct lfxbuf_type *nested_layout(const struct cxx_struct *cxx)
{
	return cxx->unit->nested ? cxx->unit->nested : cxx->type;
}

/* The call that makes one member of a view or a builder. */
static void print_access(const struct cxx_struct *cxx, uint32_t index)
{
	const struct lfxbuf_field *field = &cxx->type->fields[index];
	char *type = (is_plain(field) ? cxx_plain_type : cxx_element_type)(cxx->plan, field);
	uint32_t nested_offset = nested_layout(cxx)->fields[index].offset;

	fputs("\t\t\tplace.", cxx->out);
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED && is_string(field))
		fprintf(cxx->out, "last_string(%u, %u)", field->offset, nested_offset);
	else if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		fprintf(cxx->out, "template last<%s>(%u, %u)", type, field->offset, nested_offset);
	else if (is_plain(field) || is_string(field) || field->shape == LFXBUF_SHAPE_SINGLE)
		fprintf(cxx->out, "template single<%s>(%u)", type, field->offset);
	else if (field->shape == LFXBUF_SHAPE_FIXED)
		fprintf(cxx->out, "template fixed<%s>(%u, %u)", type, field->offset, field->count);
	else
		fprintf(cxx->out, "template span<%s>(%u, %u)", type, field->offset, field->bound);
	fputs(",\n", cxx->out);
	free(type);
}

static void print_at(const struct cxx_struct *cxx)
{
	fputs("\n\ttemplate <class Fields, class Place>\n"
	      "\tstatic Fields at(const Place &place) noexcept\n\t{\n\t\treturn {\n\t\t\t{},\n",
	      cxx->out);
	for (uint32_t i = 0; i < cxx->type->field_count; i++)
		print_access(cxx, i);
	fputs("\t\t};\n\t}\n", cxx->out);
}

static void print_nested_defaults(const struct cxx_struct *cxx, const struct lfxbuf_field *field,
				  const char *member)
{
	char *type = cxx_element_type(cxx->plan, field);

	if (field->item)
		fprintf(cxx->out,
			"\t\tfor (auto &&each : to.%s)\n"
			"\t\t\tlfx::generated<%s>::set_defaults(each, errors);\n",
			member, type);
	else
		fprintf(cxx->out, "\t\tlfx::generated<%s>::set_defaults(to.%s, errors);\n", type,
			member);
	free(type);
}

static void print_default(const struct cxx_struct *cxx, const struct lfxbuf_field *field,
			  const char *member)
{
	if (field->type) {
		print_nested_defaults(cxx, field, member);
	} else if (is_plain(field)) {
		fprintf(cxx->out, "\t\tto.%s = ", member);
		print_plain_default(cxx->out, field);
		fputs(";\n", cxx->out);
	} else {
		fprintf(cxx->out, "\t\tto.%s.assign(", member);
		print_value(cxx->out, field);
		fputs(", errors);\n", cxx->out);
	}
}

static void print_set_defaults(const struct cxx_struct *cxx)
{
	fprintf(cxx->out,
		"\n\t// For a message that is all zeros.\n"
		"\tstatic void set_defaults([[maybe_unused]] %s%s%s &to,\n"
		"\t\t[[maybe_unused]] lfx::on_error errors)\n\t{\n",
		is_view(cxx->type) ? "lfx::builder<" : "", cxx->name,
		is_view(cxx->type) ? ">" : "");
	for (uint32_t i = 0; i < cxx->type->field_count; i++) {
		if (field_has_defaults(cxx->plan, &cxx->type->fields[i]))
			print_default(cxx, &cxx->type->fields[i], cxx->members.fields[i]);
	}
	fputs("\t}\n", cxx->out);
}

static void print_assign(const struct cxx_struct *cxx)
{
	fprintf(cxx->out,
		"\n\tstatic void assign(lfx::builder<%s> &to,\n"
		"\t\tconst %s &from, lfx::on_error errors)\n\t{\n",
		cxx->name, cxx->name);
	for (uint32_t i = 0; i < cxx->type->field_count; i++) {
		const struct lfxbuf_field *field = &cxx->type->fields[i];
		char *type = cxx_element_type(cxx->plan, field);
		const char *member = cxx->members.fields[i];

		if (is_plain(field))
			fprintf(cxx->out, "\t\tto.%s = from.%s;\n", member, member);
		else if (field->shape == LFXBUF_SHAPE_SINGLE)
			fprintf(cxx->out,
				"\t\tlfx::generated<%s>::assign(to.%s, from.%s, errors);\n", type,
				member, member);
		else
			fprintf(cxx->out, "\t\tto.%s.assign(from.%s, errors);\n", member, member);
		free(type);
	}
	fputs("\t}\n", cxx->out);
}

void print_cxx_traits(const struct cxx_struct *cxx)
{
	const struct lfxbuf_type *own = cxx->type, *nested = nested_layout(cxx);

	fprintf(cxx->out, "\ntemplate <>\nstruct lfx::generated<%s> {\n", cxx->name);
	fputs("\tstatic constexpr const char *definition =\n\t\t", cxx->out);
	print_string(cxx->out, own->definition, "\n\t\t");
	fprintf(cxx->out, ";\n\tstatic constexpr bool has_spans = %s;\n",
		is_view(own) ? "true" : "false");
	if (is_view(own)) {
		fprintf(cxx->out,
			"\tstatic constexpr lfx::detail::extent own = { %u, %u }, nested = { %u, %u };\n",
			own->size, cxx->unit->room_align, nested->size, nested->align);
		print_at(cxx);
		print_assign(cxx);
	}
	print_set_defaults(cxx);
	fputs("};\n", cxx->out);
}
