// SPDX-License-Identifier: MIT
/*
 * The variable names files and holds XML, with variables and abbreviations in both, and Cyclone
 * has no call that only reads it. But it traces every setting when it creates a domain. So it is
 * made to create one whose multicast address is none, and gives up before it opens a socket.
 * If the trace ever has other words, nothing is found, and the bridge stays on loopback.
 */
#include <stdlib.h>
#include <string.h>

#include <dds/ddsrt/log.h>

#include "say.h"
#include "uri.h"

#define TRACE_AND_FAIL                                                                   \
	"<Tracing><Category>config</Category><OutputFile>stderr</OutputFile></Tracing>," \
	"<Discovery><SPDPMulticastAddress>127.0.0.1</SPDPMulticastAddress></Discovery>"

struct trace {
	struct uri_facts facts;
	bool was_read;
	char *first_error;
};

/* A line is such as "config: Domain/Discovery/Peers/Peer[@Address]: robot {0}". For free(). */
static char *value_of(const char *line, const char *setting)
{
	const char *value = strstr(line, setting);
	const char *end = strrchr(line, '{');

	if (!value || !end)
		return NULL;
	value += strlen(setting);
	if (end - value < 2)
		return NULL;
	return text_of("%.*s", (int)(end - value - 1), value);
}

static bool is_loopback(const char *place)
{
	static const char *const names[] = { "lo", "localhost", "::1" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		if (!strcmp(place, names[i]))
			return true;
	}
	if (!strncmp(place, "localhost:", strlen("localhost:")))
		return true;
	return !strncmp(place, "127.", strlen("127.")) && !place[strspn(place, "0123456789.:")];
}

static void note_place(struct uri_facts *facts, char *place, bool is_interface)
{
	if (place && strcmp(place, "(null)")) {
		facts->leaves_loopback |= !is_loopback(place);
		if (is_interface && !facts->interface)
			facts->interface = text_of("%s", place);
	}
	free(place);
}

static void on_trace(void *arg, const dds_log_data_t *data)
{
	struct trace *trace = arg;
	struct uri_facts *facts = &trace->facts;
	const char *line = data->message;

	trace->was_read |= strstr(line, "/SPDPMulticastAddress") != NULL;
	note_place(facts, value_of(line, "/NetworkInterface[@name]: "), true);
	note_place(facts, value_of(line, "/NetworkInterface[@address]: "), true);
	note_place(facts, value_of(line, "/Peer[@Address]: "), false);
	if (strstr(line, "/NetworkInterface[@autodetermine]: true"))
		note_place(facts, text_of(CHOSEN_INTERFACE), true);
	facts->is_secured |= strstr(line, "/Security/Authentication/IdentityCertificate") != NULL;
}

static void on_error(void *arg, const dds_log_data_t *data)
{
	struct trace *trace = arg;

	if (!trace->first_error && data->priority & DDS_LC_ERROR)
		trace->first_error =
			text_of("%.*s", (int)strcspn(data->message, "\n"), data->message);
}

struct uri_facts examine_uri(const char *uri, dds_domainid_t domain_id)
{
	char *config = text_of("%s," TRACE_AND_FAIL, uri);
	struct trace trace = {};
	dds_entity_t domain;

	dds_set_log_sink(on_error, &trace);
	dds_set_trace_sink(on_trace, &trace);
	domain = dds_create_domain(domain_id, config);
	if (domain > 0)
		dds_delete(domain);
	dds_set_log_sink(NULL, NULL);
	dds_set_trace_sink(NULL, NULL);
	if (!trace.was_read && trace.first_error)
		fail("CYCLONEDDS_URI: %s", trace.first_error);
	free(trace.first_error);
	free(config);
	return trace.facts;
}
