// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "../base/ros_names.h"
#include "catalog.h"
#include "format.h"

/* The fields of a schema record and a channel record, without their texts. */
#define FRAMING_BYTES 64

struct listed_channel {
	char *spelling;
	struct buffer metadata;
};

static struct topic *find_topic(const struct catalog *catalog, const char *name,
				const char *definition)
{
	for (size_t i = 0; i < catalog->topic_count; i++) {
		struct topic *topic = catalog->topics[i];

		if (!strcmp(topic->name, name) && !strcmp(topic->definition, definition))
			return topic;
	}
	return NULL;
}

/* With @metadata NULL, any channel of that topic is found. Returns its id, or 0. */
static uint16_t find_channel(const struct catalog *catalog, const char *spelling,
			     const struct buffer *metadata)
{
	for (size_t i = 0; i < catalog->channel_count; i++) {
		const struct listed_channel *known = &catalog->channels[i];

		if (strcmp(known->spelling, spelling))
			continue;
		if (!metadata ||
		    mcap_equal(mcap_contents(&known->metadata), mcap_contents(metadata)))
			return (uint16_t)(i + 1);
	}
	return 0;
}

/* ROS's tools expect one type for each topic, so a spelling that is taken gets a number. */
static char *spell_new_topic(const struct catalog *catalog, const char *name)
{
	char *plain = ros_topic_name(name), *spelling = text_of("%s", plain);

	for (unsigned int number = 2; find_channel(catalog, spelling, NULL); number++) {
		free(spelling);
		spelling = text_of("%s_%u", plain, number);
	}
	free(plain);
	return spelling;
}

static struct schema spell_schema(struct catalog *catalog, const struct lfxbuf_type *type)
{
	struct lfxbuf_type *bytes = type ? NULL : ros_type_of_bytes();
	struct schema schema = schema_of_type(type ? type : bytes, &catalog->type_names);

	lfxbuf_type_free(bytes);
	return schema;
}

static void free_schema(struct schema schema)
{
	free(schema.name);
	free(schema.text);
}

/* This and the next call keep or free what they are given, and return an id. */
static uint16_t list_schema(struct catalog *catalog, struct buffer *records, struct schema schema)
{
	size_t place = catalog->schema_count;

	for (size_t i = 0; i < catalog->schema_count; i++) {
		const struct schema *known = &catalog->schemas[i];

		if (!strcmp(known->name, schema.name) && !strcmp(known->text, schema.text)) {
			free_schema(schema);
			return (uint16_t)(i + 1);
		}
	}
	catalog->schemas = resize(catalog->schemas, ++catalog->schema_count, sizeof(schema));
	catalog->schemas[place] = schema;
	mcap_put_schema(records, &(struct mcap_schema){ .id = (uint16_t)(place + 1),
							.name = mcap_text(schema.name),
							.encoding = mcap_text(SCHEMA_ENCODING),
							.text = mcap_text(schema.text) });
	return (uint16_t)(place + 1);
}

static uint16_t list_channel(struct catalog *catalog, struct buffer *records,
			     struct listed_channel listed, struct schema schema)
{
	struct mcap_channel channel = {
		.id = (uint16_t)(catalog->channel_count + 1),
		.schema_id = list_schema(catalog, records, schema),
		.topic = mcap_text(listed.spelling),
		.encoding = mcap_text(MESSAGE_ENCODING),
		.metadata = mcap_contents(&listed.metadata),
	};

	catalog->channels = resize(catalog->channels, channel.id, sizeof(listed));
	catalog->channels[catalog->channel_count++] = listed;
	mcap_put_channel(records, &channel);
	return channel.id;
}

static void free_listed(struct listed_channel listed)
{
	free(listed.spelling);
	free(listed.metadata.data);
}

/* Returns whether a reader will still accept the file with so much more. */
static bool promise(struct catalog *catalog, size_t channels, size_t bytes)
{
	if (catalog->promised_channels + channels > MCAP_CHANNELS_MAX ||
	    catalog->promised_bytes + bytes > MCAP_DEFINITIONS_MAX)
		return false;
	catalog->promised_channels += channels;
	catalog->promised_bytes += bytes;
	return true;
}

static uint16_t list_if_room(struct catalog *catalog, struct buffer *records,
			     struct listed_channel listed, const struct lfxbuf_type *type)
{
	size_t names_before = catalog->type_names.count;
	struct schema schema = spell_schema(catalog, type);
	size_t bytes = FRAMING_BYTES + strlen(schema.name) + strlen(schema.text) +
		       strlen(listed.spelling) + listed.metadata.len;

	if (promise(catalog, type ? 2 : 1, type ? bytes + CATALOG_MISFITS_BYTES : bytes))
		return list_channel(catalog, records, listed, schema);
	schema_names_cut(&catalog->type_names, names_before);
	free_schema(schema);
	free_listed(listed);
	return 0;
}

static struct topic *add_topic(struct catalog *catalog, const char *name, const char *definition,
			       const char *spelling)
{
	struct topic *topic = resize(NULL, 1, sizeof(*topic));

	*topic = (struct topic){
		.name = text_of("%s", name),
		.definition = text_of("%s", definition),
		.spelling = text_of("%s", spelling),
	};
	catalog->topics = resize(catalog->topics, catalog->topic_count + 1, sizeof(struct topic *));
	catalog->topics[catalog->topic_count++] = topic;
	return topic;
}

uint16_t catalog_add(struct catalog *catalog, struct buffer *records, const char *name,
		     const struct lfxbuf_params *params, const struct lfxbuf_type *type,
		     struct topic **topic)
{
	const char *definition = type ? type->definition : "";
	struct listed_channel listed = {};
	uint16_t id;

	*topic = find_topic(catalog, name, definition);
	listed.spelling =
		*topic ? text_of("%s", (*topic)->spelling) : spell_new_topic(catalog, name);
	recording_put_channel(&listed.metadata, name, params, type);
	id = find_channel(catalog, listed.spelling, &listed.metadata);
	if (id) {
		free_listed(listed);
		return id;
	}
	id = list_if_room(catalog, records, listed, type);
	if (id && !*topic)
		*topic = add_topic(catalog, name, definition, catalog->channels[id - 1].spelling);
	return id;
}

uint16_t catalog_misfits(struct catalog *catalog, struct buffer *records, struct topic *topic)
{
	struct listed_channel listed = {};
	char *name;

	if (topic->misfits_id)
		return topic->misfits_id;
	name = text_of("%s/misfits", topic->spelling);
	listed.spelling = spell_new_topic(catalog, name);
	free(name);
	recording_put_misfits(&listed.metadata, topic->name, topic->spelling);
	topic->misfits_id = list_channel(catalog, records, listed, spell_schema(catalog, NULL));
	return topic->misfits_id;
}

void catalog_put_missed(const struct catalog *catalog, struct buffer *pairs)
{
	for (size_t i = 0; i < catalog->topic_count; i++)
		recording_put_count(pairs, catalog->topics[i]->spelling,
				    catalog->topics[i]->missed);
}

void catalog_free(struct catalog *catalog)
{
	for (size_t i = 0; i < catalog->topic_count; i++) {
		free(catalog->topics[i]->name);
		free(catalog->topics[i]->definition);
		free(catalog->topics[i]->spelling);
		free(catalog->topics[i]);
	}
	for (size_t i = 0; i < catalog->schema_count; i++)
		free_schema(catalog->schemas[i]);
	for (size_t i = 0; i < catalog->channel_count; i++)
		free_listed(catalog->channels[i]);
	schema_names_cut(&catalog->type_names, 0);
	free(catalog->type_names.at);
	free(catalog->topics);
	free(catalog->schemas);
	free(catalog->channels);
}
