/* SPDX-License-Identifier: MIT */
/*
 * The topics, schemas and MCAP channels of a file that is being written. It hands out their names
 * and ids, describes each once, and keeps within what the reader accepts.
 */
#ifndef LFXBUF_RECORDING_CATALOG_H
#define LFXBUF_RECORDING_CATALOG_H

#include "schema.h"

/* The most bytes of records that catalog_misfits() adds. */
#define CATALOG_MISFITS_BYTES 2048

/* All the channels that have had one name and one definition. */
struct topic {
	char *name;
	char *definition; /* empty without a type */
	char *spelling;	  /* the MCAP topic */
	uint16_t misfits_id;
	uint64_t recorded, missed; /* the caller counts these */
};

/* It starts zeroed. */
struct catalog {
	struct topic **topics;
	size_t topic_count;

	struct schema_names type_names;
	struct schema *schemas; /* the id of each is its place plus 1 */
	size_t schema_count;
	struct listed_channel *channels; /* likewise */
	size_t channel_count;
	size_t promised_channels, promised_bytes; /* with room for every topic's misfits */
};

/*
 * Returns the MCAP channel for the messages of a channel, and sets @topic; or returns 0 if the file
 * can take no more. What is new to the file is appended to @records. @type may be NULL.
 */
uint16_t catalog_add(struct catalog *catalog, struct buffer *records, const char *name,
		     const struct lfxbuf_params *params, const struct lfxbuf_type *type,
		     struct topic **topic);

/*
 * The module lets any bytes into a typed channel. Those that are not a value of the type go as
 * bytes into a second MCAP channel, which this returns.
 */
uint16_t catalog_misfits(struct catalog *catalog, struct buffer *records, struct topic *topic);

/* The contents of the metadata record RECORDING_MISSED. */
void catalog_put_missed(const struct catalog *catalog, struct buffer *pairs);

void catalog_free(struct catalog *catalog);

#endif /* LFXBUF_RECORDING_CATALOG_H */
