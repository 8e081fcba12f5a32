// SPDX-License-Identifier: MIT
#include "../json/fields.h"
#include "../json/reader.h"
#include "service_part.h"

void find_parts(const struct channel *chan, const struct args *args, struct service_part *request,
		struct service_part *response)
{
	if (!is_kind(chan, LFXBUF_SERVICE))
		fail("'%s' is of kind %s, and only a service has calls; use write or read",
		     chan->stat.name, lfxbuf_kind_name(chan->stat.params.kind));
	*request = *response = (struct service_part){ .size = message_size(chan) };
	if (!chan->type_text || option_given(args, "--raw"))
		return;
	require_type(chan, "");
	if (!chan->type->request)
		fail("the type of '%s' has no request and no response; add --raw to give bytes",
		     chan->stat.name);
	request->type = chan->type->request;
	response->type = chan->type->response;
}

bool has_no_fields(const struct service_part *part)
{
	return part->type && !part->type->field_count;
}

size_t longest_text(const struct service_part *part)
{
	return part->type ? text_limit(part->type, part->size) : part->size;
}

char *read_part(struct buffer *out, const struct service_part *part, struct input *input)
{
	struct input empty_object = input_of("{}", strlen("{}"));

	if (has_no_fields(part) && !skip_to_json(input))
		input = &empty_object;
	if (part->type)
		return append_sole_message(out, part->type, part->size, input);
	input_read_all(input, part->size);
	if (input->bytes.len > part->size)
		return text_of("it is longer than the service's --size of %zu bytes", part->size);
	buffer_add(out, input->bytes.data, input->bytes.len);
	return NULL;
}

char *format_part(struct buffer *out, const struct service_part *part, const void *data, size_t len)
{
	char *problem;

	if (!part->type) {
		buffer_add(out, data, len);
		return NULL;
	}
	problem = append_fields(out, part->type, true, data, len);
	if (!problem)
		buffer_add_text(out, "\n");
	return problem;
}
