// SPDX-License-Identifier: MIT
/* Opens that failed for their type, which the module compares but cannot read. */
#include "explain.h"

static bool explain_size(struct lfx_failed_open *failed, const struct lfxbuf_type *type)
{
	unsigned long long size = failed->size;

	if (type->unbounded)
		return lfx_because(
			failed,
			"%ssize %llu is too small for the type of %s, whose last field starts at byte %u; give the size of the largest message, with that field",
			failed->dashes, size, failed->title, type->size);
	if (type->has_spans)
		return lfx_because(
			failed,
			"%ssize %llu is too small for the type of %s, whose messages have at least %u bytes; give the size of the largest message, with its strings and arrays",
			failed->dashes, size, failed->title, type->size);
	return lfx_because(
		failed,
		"%ssize %llu does not fit the type of %s, whose messages have %u bytes; leave it out",
		failed->dashes, size, failed->title, type->size);
}

static bool explain_kind(struct lfx_failed_open *failed, const struct lfxbuf_type *type)
{
	if (type->request)
		return failed->kind && failed->kind != LFXBUF_SERVICE &&
		       lfx_because(
			       failed,
			       "the type of %s has a request and a response, so it is only for a service; use %skind service, or give one of its parts",
			       failed->title, failed->dashes);
	return failed->kind == LFXBUF_SERVICE &&
	       lfx_because(
		       failed,
		       "the type of the service %s needs a request and a response; write it as in 'int32 n --- int64 square', or name it as 'pkg/srv/Name'",
		       failed->title);
}

static bool explain_other_type(struct lfx_failed_open *failed, const struct lfxbuf_type *type)
{
	char why[LFXBUF_EXPLAIN_MAX / 2];
	struct lfxbuf_type *actual;
	int differs, err = lfxbuf_type_of(&actual, NULL, failed->name, why, sizeof(why));

	if (err)
		return err == -EBADMSG &&
		       lfx_because(failed, "%s has another type, which cannot be read: %s",
				   failed->title, why);
	if (!actual)
		return lfx_because(
			failed,
			"%s has no type, but one was stated; state none, or create the channel with that type",
			failed->title);
	differs = lfxbuf_type_compare(actual, type, why, sizeof(why));
	lfxbuf_type_free(actual);
	if (!differs)
		return lfx_because(
			failed,
			"%s has that type, but not in its canonical spelling; have its creator spell it as 'lfxbuf type --fields' prints it",
			failed->title);
	return lfx_because(failed, "%s has another type: %s; 'lfxbuf type' shows all of it",
			   failed->title, why);
}

/* @text is the type that was stated. */
bool lfx_explain_type(struct lfx_failed_open *failed, const char *text)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type;
	bool explained = false;
	int err = lfxbuf_type_parse(&type, text, why, sizeof(why));

	if (err)
		return err != -ENOMEM &&
		       lfx_because(failed, "the type of %s is not valid: %s", failed->title, why);
	/* A size that the module did not refuse, the library did. */
	if (failed->err == EMSGSIZE && !failed->why.reason)
		explained = explain_size(failed, type);
	else if (failed->err == EINVAL && !failed->why.reason)
		explained = explain_kind(failed, type);
	else if (failed->err == EPROTOTYPE && failed->why.reason)
		explained = explain_other_type(failed, type);
	lfxbuf_type_free(type);
	return explained;
}
