// SPDX-License-Identifier: MIT
/* The structs of a header for C++. cxx_traits.c prints what <lfxbuf.hpp> asks of them. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "../../base/memory.h"
#include "cxx.h"
#include "generate.h"
#include "literals.h"

/* A struct may not have the name of a member that print_service() gives it. */
static bool is_member_of_service(const struct unit *unit, size_t index)
{
	const char *word = unit->path[index];

	return unit->own->request && index + 1 == unit->path_len &&
	       (!strcmp(word, "Request") || !strcmp(word, "Response") ||
		!strcmp(word, "definition"));
}

/* For free(). A package or a type must not hide the namespaces that the code refers to. */
static char *name_part(const struct unit *unit, size_t index)
{
	const char *word = unit->path[index];
	bool hides = !strcmp(word, "std") || !strcmp(word, "lfx");
	struct scope alone = {};
	char *part;

	if (hides || is_member_of_service(unit, index))
		take_name(&alone, word);
	part = text_of("%s", take_name_like(&alone, word, is_reserved_in_c));
	free_scope(&alone);
	return part;
}

/* For free(). ROS's own sensor_msgs::msg::Image is lfx::msg::sensor_msgs::Image here. */
static char *name_up_to(const struct unit *unit, size_t parts)
{
	struct buffer name = {};

	buffer_add_text(&name, "lfx::msg");
	for (size_t i = 0; i < parts; i++) {
		char *part = name_part(unit, i);

		buffer_add_text(&name, "::");
		buffer_add_text(&name, part);
		free(part);
	}
	return name.data;
}

char *cxx_element_type(const struct plan *plan, const struct lfxbuf_field *field)
{
	const char *c_type = lfxbuf_element_c_type(field->element);

	if (field->type)
		return name_up_to(unit_in(plan, field), unit_in(plan, field)->path_len);
	if (field->item)
		return cxx_element_type(plan, field->item);
	if (is_string(field) && varies(field))
		return text_of("std::string_view");
	if (is_string(field))
		return text_of("lfx::bounded_string<%u>", field->bound);
	return text_of("%s%s", strstr(c_type, "_t") ? "std::" : "", c_type);
}

static bool is_fixed_array(const struct lfxbuf_field *field)
{
	return field->shape == LFXBUF_SHAPE_FIXED && !is_string(field);
}

char *cxx_plain_type(const struct plan *plan, const struct lfxbuf_field *field)
{
	char *element = cxx_element_type(plan, field), *array;

	if (!is_fixed_array(field))
		return element;
	array = text_of("std::array<%s, %u>", element, field->count);
	free(element);
	return array;
}

void print_plain_default(FILE *out, const struct lfxbuf_field *field)
{
	fputs(is_fixed_array(field) ? "{ " : "", out);
	print_value(out, field);
	fputs(is_fixed_array(field) ? " }" : "", out);
}

/* A constant such as DEBUG is out of reach where that is a macro, so it is DEBUG_ too. */
static void print_constants(struct cxx_struct *cxx)
{
	for (uint32_t i = 0; i < cxx->type->constant_count; i++) {
		const struct lfxbuf_field *constant = &cxx->type->constants[i];
		const char *name = cxx->members.constants[i];
		char *type = is_string(constant) ? text_of("std::string_view") :
						   cxx_element_type(cxx->plan, constant);
		char *alias = text_of("%s_", name);

		fprintf(cxx->out, "\tstatic constexpr %s %s = ", type, name);
		print_value(cxx->out, constant);
		if (!strcmp(name, constant->name) && !is_reserved_in_c(alias) &&
		    take_name(&cxx->members, alias))
			fprintf(cxx->out, ", %s = %s", alias, name);
		fputs(i + 1 < cxx->type->constant_count ? ";\n" : ";\n\n", cxx->out);
		free(alias);
		free(type);
	}
}

static void print_plain_member(const struct cxx_struct *cxx, const struct lfxbuf_field *field,
			       const char *name)
{
	char *type = cxx_plain_type(cxx->plan, field);

	/* On 32-bit x86 these would be aligned to only 4 bytes. */
	fprintf(cxx->out, "\t%s%s %s",
		field->element_align == 8 && !field->type ? "alignas(8) " : "", type, name);
	if (field->value_count) {
		fputs(" = ", cxx->out);
		print_plain_default(cxx->out, field);
	}
	fputs(field->value_count ? ";\n" : "{};\n", cxx->out);
	free(type);
}

static void print_view_member(const struct cxx_struct *cxx, const struct lfxbuf_field *field,
			      const char *name)
{
	char *type = (is_plain(field) ? cxx_plain_type : cxx_element_type)(cxx->plan, field);

	if (is_plain(field))
		fprintf(cxx->out, "\tconst %s &%s;\n", type, name);
	else if (is_string(field) || field->shape == LFXBUF_SHAPE_SINGLE)
		fprintf(cxx->out, "\tconst %s %s;\n", type, name);
	else if (has_spans_within(field))
		fprintf(cxx->out, "\tconst lfx::sequence<%s> %s;\n", type, name);
	else
		fprintf(cxx->out, "\tconst lfx::slice<const %s> %s;\n", type, name);
	free(type);
}

static void print_builder_member(const struct cxx_struct *cxx, const struct lfxbuf_field *field,
				 const char *name)
{
	char *type = (is_plain(field) ? cxx_plain_type : cxx_element_type)(cxx->plan, field);

	if (is_plain(field))
		fprintf(cxx->out, "\t%s &%s;\n", type, name);
	else if (is_string(field))
		fprintf(cxx->out, "\tlfx::string_builder %s;\n", name);
	else if (field->shape == LFXBUF_SHAPE_SINGLE)
		fprintf(cxx->out, "\tlfx::builder<%s> %s;\n", type, name);
	else if (field->shape == LFXBUF_SHAPE_FIXED)
		fprintf(cxx->out, "\tlfx::array_builder<%s> %s;\n", type, name);
	else
		fprintf(cxx->out, "\tlfx::sequence_builder<%s> %s;\n", type, name);
	free(type);
}

static void print_members(const struct cxx_struct *cxx,
			  void (*print_one)(const struct cxx_struct *cxx,
					    const struct lfxbuf_field *field, const char *name))
{
	for (uint32_t i = 0; i < cxx->type->field_count; i++)
		print_one(cxx, &cxx->type->fields[i], cxx->members.fields[i]);
}

/* By the tag, the linker does not mix up two types of one name. */
static void print_struct_head(FILE *out, const struct unit *unit, const char *name,
			      const char *bases)
{
	char *space = name_up_to(unit, unit->path_len - 1);

	fprintf(out, "\nnamespace %s {\n\n", space);
	fprintf(out, "struct __attribute__((__abi_tag__(\"t%016" PRIx64 "\"))) %s%s {\n",
		unit->identity, name, bases);
	free(space);
}

static void print_struct(struct cxx_struct *cxx, const char *name)
{
	print_struct_head(cxx->out, cxx->unit, name,
			  is_view(cxx->type) ? " : lfx::detail::refers_to_a_message" : "");
	print_constants(cxx);
	print_members(cxx, is_view(cxx->type) ? print_view_member : print_plain_member);
	if (!cxx->type->field_count)
		fprintf(cxx->out, "\tstd::uint8_t %s{}; // It has no fields.\n",
			take_name_like(&cxx->members, "lfxbuf_zero", is_reserved_in_c));
	fputs("};\n\n}\n\n", cxx->out);
}

static void print_builder(const struct cxx_struct *cxx)
{
	fprintf(cxx->out,
		"template <>\nstruct lfx::builder<%s> : lfx::detail::assignable<%s> {\n"
		"\tusing lfx::detail::assignable<%s>::operator=;\n\n",
		cxx->name, cxx->name, cxx->name);
	print_members(cxx, print_builder_member);
	fputs("};\n", cxx->out);
}

static void print_layout_checks(const struct cxx_struct *cxx)
{
	fprintf(cxx->out, "static_assert(sizeof(%s) == %u);\n", cxx->name, cxx->type->size);
	for (uint32_t i = 0; i < cxx->type->field_count; i++)
		fprintf(cxx->out, "static_assert(__builtin_offsetof(%s, %s) == %u);\n", cxx->name,
			cxx->members.fields[i], cxx->type->fields[i].offset);
}

/* Another definition of the same name has another guard, and is then a compile error. */
static void print_guard(FILE *out, const struct unit *unit)
{
	fprintf(out, "\n#ifndef LFXBUF_CLASS_%016" PRIX64 "\n", unit->identity);
	fprintf(out, "#define LFXBUF_CLASS_%016" PRIX64 "\n", unit->identity);
}

static void print_unit(FILE *out, const struct plan *plan, const struct unit *unit)
{
	struct cxx_struct cxx = {
		out, plan, unit, unit->own, name_up_to(unit, unit->path_len), {}
	};
	char *name = name_part(unit, unit->path_len - 1);

	name_fields(&cxx.members, cxx.type, is_reserved_in_c);
	/* Unlike a field, a constant may not have the name of its struct. */
	take_name(&cxx.members, name);
	name_constants(&cxx.members, cxx.type, is_reserved_in_c);

	print_guard(out, unit);
	print_struct(&cxx, name);
	if (is_view(cxx.type))
		print_builder(&cxx);
	else
		print_layout_checks(&cxx);
	print_cxx_traits(&cxx);
	fputs("\n#endif\n", out);

	free_scope(&cxx.members);
	free(cxx.name);
	free(name);
}

static void print_part(FILE *out, const char *alias, const struct unit *part)
{
	char *name = name_up_to(part, part->path_len);

	fprintf(out, "\tusing %s = %s;\n", alias, name);
	free(name);
}

static void print_service(FILE *out, const struct plan *plan)
{
	const struct unit *service = &plan->service;
	char *name = name_part(service, service->path_len - 1);

	print_guard(out, service);
	print_struct_head(out, service, name, " : lfx::detail::names_a_service");
	print_part(out, "Request", plan->request);
	print_part(out, "Response", plan->response);
	fputs("\n\tstatic constexpr const char *definition =\n\t\t", out);
	print_string(out, service->own->definition, "\n\t\t");
	fputs(";\n};\n\n}\n\n#endif\n", out);
	free(name);
}

static void print_for_macro(FILE *out, struct scope *done, const char *word, bool hide)
{
	/* A reserved word is not used as it is, and "defined" cannot be a macro. */
	if (is_reserved_in_c(word) || !strcmp(word, "defined") || !take_name(done, word))
		return;
	if (hide)
		fprintf(out, "#pragma push_macro(\"%s\")\n#undef %s\n", word, word);
	else
		fprintf(out, "#pragma pop_macro(\"%s\")\n", word);
}

/* Hide the macros that have any name of the types, or bring them back. */
static void print_for_macros(FILE *out, const struct plan *plan, bool hide)
{
	struct scope done = {};

	fputc('\n', out);
	for (const struct unit *unit = plan->units; unit < plan->units + plan->count; unit++) {
		for (size_t i = 0; i < unit->path_len; i++)
			print_for_macro(out, &done, unit->path[i], hide);
		for (uint32_t i = 0; i < unit->own->constant_count; i++)
			print_for_macro(out, &done, unit->own->constants[i].name, hide);
		for (uint32_t i = 0; i < unit->own->field_count; i++)
			print_for_macro(out, &done, unit->own->fields[i].name, hide);
	}
	for (size_t i = 0; i < plan->service.path_len; i++)
		print_for_macro(out, &done, plan->service.path[i], hide);
	free_scope(&done);
}

void generate_cxx(FILE *out, const struct lfxbuf_type *type, const char *fallback)
{
	struct plan plan = make_plan(type, fallback);

	fputs("// Generated by \"lfxbuf type --cxx\".\n#include <lfxbuf.hpp>\n", out);
	print_for_macros(out, &plan, true);
	for (size_t i = 0; i < plan.count; i++)
		print_unit(out, &plan, &plan.units[i]);
	if (plan.request)
		print_service(out, &plan);
	print_for_macros(out, &plan, false);
	free_plan(&plan);
}
