// SPDX-License-Identifier: MIT
#include <search.h>
#include <stdlib.h>

#include "definitions.h"

/* A schema or a channel, whose strings point into @content. */
struct definition {
	uint16_t id;
	union {
		struct mcap_schema schema;
		struct mcap_channel channel;
	};
	size_t number;
	size_t len;
	uint8_t content[];
};

static int by_id(const void *a, const void *b)
{
	return ((const struct definition *)a)->id - ((const struct definition *)b)->id;
}

static struct definition *look_up(void *const *tree, uint16_t id)
{
	struct definition **found = tfind(&(struct definition){ .id = id }, tree, by_id);

	return found ? *found : NULL;
}

static struct mcap_bytes content_of(const struct definition *def)
{
	return (struct mcap_bytes){ def->content, def->len };
}

/* Sets @added only if the definition is new. */
static enum mcap_verdict define(struct mcap_definitions *all, void **tree, uint16_t id,
				struct mcap_bytes content, struct definition **added)
{
	struct definition *def = look_up(tree, id);

	if (def)
		return mcap_equal(content, content_of(def)) ? MCAP_ACCEPTED : MCAP_CONTRADICTS;
	if (content.len > MCAP_DEFINITIONS_MAX - all->bytes)
		return MCAP_TOO_MANY_BYTES;
	all->bytes += content.len;
	def = resize(NULL, 1, sizeof(*def) + content.len);
	*def = (struct definition){ .id = id, .len = content.len };
	memcpy(def->content, content.data, content.len);
	if (!tsearch(def, tree, by_id))
		out_of_memory();
	*added = def;
	return MCAP_ACCEPTED;
}

enum mcap_verdict mcap_add_schema(struct mcap_definitions *all, struct mcap_bytes content)
{
	struct definition *added = NULL;
	struct mcap_schema schema;
	enum mcap_verdict verdict;

	if (!mcap_parse_schema(&schema, content))
		return MCAP_CUT_SHORT;
	/* The format tells readers to ignore schema 0. */
	if (!schema.id)
		return MCAP_ACCEPTED;
	verdict = define(all, &all->schemas, schema.id, content, &added);
	if (added)
		mcap_parse_schema(&added->schema, content_of(added));
	return verdict;
}

enum mcap_verdict mcap_add_channel(struct mcap_definitions *all, struct mcap_bytes content)
{
	struct definition *added = NULL;
	struct mcap_channel channel;
	enum mcap_verdict verdict;

	if (!mcap_parse_channel(&channel, content))
		return MCAP_CUT_SHORT;
	if (channel.schema_id && !look_up(&all->schemas, channel.schema_id))
		return MCAP_LACKS_SCHEMA;
	if (!look_up(&all->channels, channel.id) && all->channel_count == MCAP_CHANNELS_MAX)
		return MCAP_TOO_MANY_CHANNELS;
	verdict = define(all, &all->channels, channel.id, content, &added);
	if (added) {
		mcap_parse_channel(&added->channel, content_of(added));
		added->number = all->channel_count++;
		all->numbered[added->number] = added;
	}
	return verdict;
}

static void describe(const struct mcap_definitions *all, const struct definition *def,
		     struct mcap_item *item)
{
	const struct definition *schema = look_up(&all->schemas, def->channel.schema_id);

	item->channel = &def->channel;
	item->schema = schema ? &schema->schema : NULL;
	item->channel_number = def->number;
}

bool mcap_channel_by_id(const struct mcap_definitions *all, uint16_t id, struct mcap_item *item)
{
	const struct definition *def = look_up(&all->channels, id);

	if (def)
		describe(all, def, item);
	return def;
}

bool mcap_channel_by_number(const struct mcap_definitions *all, size_t number,
			    struct mcap_item *item)
{
	if (number >= all->channel_count)
		return false;
	describe(all, all->numbered[number], item);
	return true;
}

void mcap_definitions_clear(struct mcap_definitions *all)
{
	tdestroy(all->schemas, free);
	tdestroy(all->channels, free);
	*all = (struct mcap_definitions){};
}
