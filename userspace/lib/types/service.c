// SPDX-License-Identifier: MIT
#include <errno.h>
#include <string.h>
#include <sys/param.h>

#include "layout.h"
#include "service.h"

#define DIVIDER "---"

/* As in ROS it has a line of its own, since a string's value may hold anything. */
static bool find_divider_line(struct lfx_text *text)
{
	for (; *text->at; lfx_skip_line(text)) {
		lfx_skip_blanks(text);
		if (lfx_word_is(lfx_phrase_at(text->at, "#"), DIVIDER))
			return true;
	}
	return false;
}

/* On a line that somebody typed, it is a word outside quotes, and no constant's value. */
static bool find_divider_word(struct lfx_text *text)
{
	bool is_value = false;

	for (lfx_skip_separators(text); *text->at; lfx_skip_separators(text)) {
		size_t quoted = lfx_quoted_at(text->at).len;
		struct lfx_word word = lfx_word_at(text->at, "=[");

		if (lfx_word_is(word, DIVIDER) && !is_value)
			return true;
		is_value = *text->at == '=';
		text->at += quoted ?: MAX(word.len, 1);
	}
	return false;
}

int lfx_service_divide(struct lfx_text *text, struct lfx_text *response, struct lfx_arena *arena)
{
	*response = *text;
	if (!(text->line ? find_divider_line(response) : find_divider_word(response)))
		return 0;
	text->at = lfx_arena_print(arena, "%.*s", (int)(response->at - text->at), text->at);
	response->at += strlen(DIVIDER);
	return text->at ? 1 : -ENOMEM;
}

/* Two texts of one line stay on one. */
static const char *join(const char *request, const char *response, struct lfx_arena *arena)
{
	bool one_line = !strchr(request, '\n') && !strchr(response, '\n');

	if (one_line)
		return lfx_arena_print(arena, "%s " DIVIDER " %s", request, response);
	return lfx_arena_print(arena, "%s%s" DIVIDER "\n%s%s", request,
			       strchr(request, '\n') ? "" : "\n", response,
			       strchr(response, '\n') ? "" : "\n");
}

/* "pkg/srv/Name", if that is what the names of both parts start with; else "". */
static const char *common_name(const char *request, const char *response, struct lfx_arena *arena)
{
	size_t len = strlen(request) - MIN(strlen(request), strlen(LFX_REQUEST_SUFFIX));

	if (strcmp(request + len, LFX_REQUEST_SUFFIX) != 0 ||
	    strncmp(request, response, len) != 0 ||
	    strcmp(response + len, LFX_RESPONSE_SUFFIX) != 0)
		return "";
	return lfx_arena_print(arena, "%.*s", (int)len, request);
}

/* A field that takes the rest of a message needs some room. */
static uint32_t least_room(const struct lfxbuf_type *type)
{
	return type->size + type->unbounded;
}

static bool varies(const struct lfxbuf_type *type)
{
	return type->unbounded || type->has_spans;
}

int lfx_service_describe(struct lfxbuf_type *service, struct lfx_arena *arena)
{
	const struct lfxbuf_type *request = service->request, *response = service->response;

	service->name = common_name(request->name, response->name, arena);
	service->text = join(request->text, response->text, arena);
	service->definition = join(request->definition, response->definition, arena);
	if (!service->name || !service->text || !service->definition)
		return -ENOMEM;
	if (strlen(service->definition) > LFXBUF_TYPE_MAX ||
	    strlen(service->text) > LFXBUF_TYPE_MAX)
		return -E2BIG;
	/* To code that expects a message, it is one without fields. */
	lfx_layout_message(service, NULL, NULL, true);
	service->size = MAX(least_room(request), least_room(response));
	service->align = MAX(request->align, response->align);
	service->has_spans = varies(request) || varies(response);
	service->max_size = request->max_size && response->max_size ?
				    MAX(request->max_size, response->max_size) :
				    0;
	return 0;
}
