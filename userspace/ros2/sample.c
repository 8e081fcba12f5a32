// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include <dds/ddsi/q_protocol.h>
#include <dds/ddsi/q_radmin.h>

#include "../base/memory.h"
#include "sample.h"

#define CDR_HEADER_BYTES 4
/* Cyclone sends whole words, so it reads this far. */
#define PADDED(len) roundup(len, 4)

static struct sample *new_of_kind(const struct ddsi_sertype *sertype, enum ddsi_serdata_kind kind,
				  size_t len)
{
	struct sample *sample = resize(NULL, sizeof(*sample) + PADDED(len), 1);

	ddsi_serdata_init(&sample->serdata, sertype, kind);
	sample->serdata.hash = sertype->serdata_basehash;
	sample->number = 0;
	sample->len = len;
	memset(sample->cdr + len, 0, PADDED(len) - len);
	return sample;
}

struct sample *sample_new(const struct ddsi_sertype *sertype, size_t len)
{
	return new_of_kind(sertype, SDK_DATA, len);
}

static struct ddsi_serdata *empty_key(const struct ddsi_sertype *sertype)
{
	struct sample *key = new_of_kind(sertype, SDK_KEY, CDR_HEADER_BYTES);

	memset(key->cdr, 0, key->len);
	return &key->serdata;
}

static const uint8_t *in_packet(const struct nn_rdata *fragment, unsigned int offset)
{
	return NN_RMSG_PAYLOADOFF(fragment->rmsg, offset);
}

/* Cyclone's API does not tell it. The header has been checked, and is in this machine's byte order. */
static uint64_t sequence_number(const struct nn_rdata *fragment)
{
	const Data_DataFrag_common_t *header =
		(const void *)in_packet(fragment, NN_RDATA_SUBMSG_OFF(fragment));

	return (uint64_t)(uint32_t)header->writerSN.high << 32 | header->writerSN.low;
}

/* The fragments come in order, but may overlap. With a hole, the sample ends there. */
static struct ddsi_serdata *from_fragments(const struct ddsi_sertype *sertype,
					   enum ddsi_serdata_kind kind,
					   const struct nn_rdata *fragment, size_t len)
{
	struct sample *sample = new_of_kind(sertype, kind, len);
	size_t filled = 0;

	sample->number = sequence_number(fragment);
	for (; fragment && fragment->min <= filled; fragment = fragment->nextfrag) {
		const uint8_t *bytes = in_packet(fragment, NN_RDATA_PAYLOAD_OFF(fragment));
		size_t end = MIN(fragment->maxp1, len);

		if (end <= filled)
			continue;
		memcpy(sample->cdr + filled, bytes + (filled - fragment->min), end - filled);
		filled = end;
	}
	sample->len = filled;
	return &sample->serdata;
}

static struct ddsi_serdata *from_parts(const struct ddsi_sertype *sertype,
				       enum ddsi_serdata_kind kind, ddsrt_msg_iovlen_t count,
				       const ddsrt_iovec_t *parts, size_t len)
{
	struct sample *sample = new_of_kind(sertype, kind, len);

	sample->len = 0;
	for (ddsrt_msg_iovlen_t i = 0; i < count; i++) {
		size_t part = MIN(parts[i].iov_len, len - sample->len);

		memcpy(sample->cdr + sample->len, parts[i].iov_base, part);
		sample->len += part;
	}
	return &sample->serdata;
}

static struct ddsi_serdata *from_keyhash(const struct ddsi_sertype *sertype,
					 const struct ddsi_keyhash *keyhash)
{
	return empty_key(sertype);
}

static struct ddsi_serdata *to_untyped(const struct ddsi_serdata *serdata)
{
	struct ddsi_serdata *key = empty_key(serdata->type);

	key->type = NULL;
	return key;
}

static bool have_equal_keys(const struct ddsi_serdata *a, const struct ddsi_serdata *b)
{
	return true;
}

static void get_keyhash(const struct ddsi_serdata *serdata, struct ddsi_keyhash *keyhash, bool md5)
{
	*keyhash = (struct ddsi_keyhash){};
}

static uint32_t get_size(const struct ddsi_serdata *serdata)
{
	return (uint32_t)sample_of(serdata)->len;
}

static void copy_bytes(const struct ddsi_serdata *serdata, size_t offset, size_t len, void *to)
{
	memcpy(to, sample_of(serdata)->cdr + offset, len);
}

static struct ddsi_serdata *lend_bytes(const struct ddsi_serdata *serdata, size_t offset,
				       size_t len, ddsrt_iovec_t *loan)
{
	*loan = (ddsrt_iovec_t){ sample_of(serdata)->cdr + offset, len };
	return ddsi_serdata_ref(serdata);
}

static void return_bytes(struct ddsi_serdata *serdata, const ddsrt_iovec_t *loan)
{
	ddsi_serdata_unref(serdata);
}

static size_t print_for_trace(const struct ddsi_sertype *sertype,
			      const struct ddsi_serdata *serdata, char *text, size_t size)
{
	return (size_t)snprintf(text, size, "%zu bytes", sample_of(serdata)->len);
}

static void free_sample(struct ddsi_serdata *serdata)
{
	free(serdata);
}

/* Those that are left out convert to and from a program's structs, which only dds_write() and dds_take() use. */
static const struct ddsi_serdata_ops sample_ops = {
	.eqkey = have_equal_keys,
	.get_size = get_size,
	.from_ser = from_fragments,
	.from_ser_iov = from_parts,
	.from_keyhash = from_keyhash,
	.to_ser = copy_bytes,
	.to_ser_ref = lend_bytes,
	.to_ser_unref = return_bytes,
	.to_untyped = to_untyped,
	.free = free_sample,
	.print = print_for_trace,
	.get_keyhash = get_keyhash,
};

static void free_sertype(struct ddsi_sertype *sertype)
{
	ddsi_sertype_fini(sertype);
	free(sertype);
}

/* Cyclone has compared their names, and they have nothing else. */
static bool are_equal(const struct ddsi_sertype *a, const struct ddsi_sertype *b)
{
	return true;
}

static uint32_t hash_sertype(const struct ddsi_sertype *sertype)
{
	return 0;
}

/* Cyclone calls it when it deletes a reader, which has never lent any. */
static void free_structs(const struct ddsi_sertype *sertype, void **structs, size_t count,
			 dds_free_op_t what)
{
}

static const struct ddsi_sertype_ops sertype_ops = {
	.version = ddsi_sertype_v0,
	.free = free_sertype,
	.free_samples = free_structs,
	.equal = are_equal,
	.hash = hash_sertype,
};

dds_entity_t sample_topic(dds_entity_t participant, const char *topic_name, const char *type_name,
			  const struct ddsi_sertype **sertype)
{
	struct ddsi_sertype *made = zeros(1, sizeof(*made));
	dds_entity_t topic;

	ddsi_sertype_init_flags(made, type_name, &sertype_ops, &sample_ops,
				DDSI_SERTYPE_FLAG_TOPICKIND_NO_KEY);
	topic = dds_create_topic_sertype(participant, topic_name, &made, NULL, NULL, NULL);
	if (topic < 0)
		free_sertype(made);
	else
		*sertype = made;
	return topic;
}
