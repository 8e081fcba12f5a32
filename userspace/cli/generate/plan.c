// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "../../base/memory.h"
#include "generate.h"
#include "names.h"
#include "plan.h"

/* FNV-1a */
static uint64_t add_to_hash(uint64_t hash, const char *text)
{
	for (const char *c = text; *c; c++)
		hash = (hash ^ (unsigned char)*c) * 0x100000001b3;
	return hash * 0x100000001b3;
}

static void name_unit(struct unit *unit, const char *fallback)
{
	const char *name = unit->own->name, *folder = strchr(name, '/'), *last = strrchr(name, '/');
	uint64_t hash = add_to_hash(0xcbf29ce484222325, folder ? name : fallback);

	unit->identity = add_to_hash(hash, unit->own->definition);
	if (!folder) {
		unit->path[unit->path_len++] = identifier_from(fallback);
		return;
	}
	unit->path[unit->path_len++] = text_of("%.*s", (int)(folder - name), name);
	if (strncmp(folder, "/msg/", strlen("/msg/")))
		unit->path[unit->path_len++] =
			text_of("%.*s", (int)(last - folder - 1), folder + 1);
	unit->path[unit->path_len++] = text_of("%s", last + 1);
}

/* In a definition, each nested type is followed by those that it holds. */
static struct lfxbuf_type *parse_as_own(const struct lfxbuf_type *outer, const char *name)
{
	char *label = text_of("\nMSG: %.*s%s\n", (int)strcspn(name, "/"), name, strrchr(name, '/'));
	const char *section = strstr(outer->definition, label);
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *own;

	free(label);
	if (lfxbuf_type_parse_whole(&own, section, why, sizeof(why)))
		fail("cannot read %s as a type of its own: %s", name, why);
	return own;
}

/* NULL if no type can hold it, since it has no name or is at a limit already. */
static struct lfxbuf_type *parse_holder_of(const struct lfxbuf_type *own)
{
	char *text = text_of("%s held\n%s", own->name, own->definition);
	struct lfxbuf_type *holder = NULL;

	if (*own->name && lfxbuf_type_parse_whole(&holder, text, NULL, 0) == -ENOMEM)
		out_of_memory();
	free(text);
	return holder;
}

const struct unit *unit_in(const struct plan *plan, const struct lfxbuf_field *field)
{
	const struct unit *unit = plan->units;

	while (strcmp(unit->own->name, field->type->name))
		unit++;
	return unit;
}

bool field_has_defaults(const struct plan *plan, const struct lfxbuf_field *field)
{
	if (field->type)
		return !varies(field) && unit_in(plan, field)->has_defaults;
	return field->value_count;
}

static void find_defaults(const struct plan *plan, struct unit *unit)
{
	for (uint32_t i = 0; i < unit->own->field_count; i++) {
		const struct lfxbuf_field *field = &unit->own->fields[i];

		if (!field_has_defaults(plan, field))
			continue;
		unit->has_defaults = true;
		if (field->type)
			unit->has_span_defaults |= unit_in(plan, field)->has_span_defaults;
		else
			unit->has_span_defaults |= varies(field) || has_spans_within(field);
	}
}

static void find_room_align(const struct plan *plan, struct unit *unit)
{
	unit->room_align = unit->own->align;
	for (uint32_t i = 0; i < unit->own->field_count; i++) {
		const struct lfxbuf_field *field = &unit->own->fields[i];
		uint32_t align =
			field->type ? unit_in(plan, field)->room_align : field->element_align;

		unit->room_align = MAX(unit->room_align, align);
	}
}

static void free_unit(struct unit *unit)
{
	for (size_t i = 0; i < unit->path_len; i++)
		free(unit->path[i]);
	lfxbuf_type_free(unit->parsed[0]);
	lfxbuf_type_free(unit->parsed[1]);
}

/* @parsed is @own if the plan is to free that, or NULL. A service's parts may share types. */
static const struct unit *add_unit(struct plan *plan, const struct lfxbuf_type *own,
				   struct lfxbuf_type *parsed, const char *fallback)
{
	struct unit *unit = &plan->units[plan->count];

	*unit = (struct unit){ .own = own, .parsed = { parsed } };
	name_unit(unit, fallback);
	for (const struct unit *earlier = plan->units; earlier < unit; earlier++) {
		if (earlier->identity == unit->identity) {
			free_unit(unit);
			return earlier;
		}
	}
	if (own->open_ended)
		unit->parsed[1] = parse_holder_of(own);
	if (unit->parsed[1])
		unit->nested = unit->parsed[1]->nested[0];
	find_defaults(plan, unit);
	find_room_align(plan, unit);
	plan->count++;
	return unit;
}

static const struct unit *add_message(struct plan *plan, const struct lfxbuf_type *type,
				      const char *fallback)
{
	for (uint32_t i = 0; i < type->nested_count; i++) {
		struct lfxbuf_type *own = parse_as_own(type, type->nested[i]->name);

		add_unit(plan, own, own, fallback);
	}
	return add_unit(plan, type, NULL, fallback);
}

static const struct unit *add_part(struct plan *plan, const struct lfxbuf_type *part,
				   const char *fallback, const char *suffix)
{
	char *name = text_of("%s%s", fallback, suffix);
	const struct unit *unit = add_message(plan, part, name);

	free(name);
	return unit;
}

static size_t most_units(const struct lfxbuf_type *type)
{
	if (type->request)
		return type->request->nested_count + type->response->nested_count + 2;
	return type->nested_count + 1;
}

struct plan make_plan(const struct lfxbuf_type *type, const char *fallback)
{
	struct plan plan = { .units = resize(NULL, most_units(type), sizeof(*plan.units)) };

	if (!type->request) {
		add_message(&plan, type, fallback);
		return plan;
	}
	plan.request = add_part(&plan, type->request, fallback, REQUEST_SUFFIX);
	plan.response = add_part(&plan, type->response, fallback, RESPONSE_SUFFIX);
	plan.service.own = type;
	name_unit(&plan.service, fallback);
	return plan;
}

void free_plan(struct plan *plan)
{
	for (size_t i = 0; i < plan->count; i++)
		free_unit(&plan->units[i]);
	free_unit(&plan->service);
	free(plan->units);
}
