// SPDX-License-Identifier: MIT
#include <fnmatch.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "../base/ros_names.h"
#include "options.h"
#include "say.h"

#define WILDCARDS "*?["
/* As in ROS 2, which leaves room for its prefixes in the 255 bytes that DDS allows. */
#define TOPIC_MAX 247

static const char usage[] =
	"Usage: lfxbuf-ros2 OPTION...\n"
	"Carries lfxbuf's channels to ROS 2 topics, and topics into channels.\n"
	"\n"
	"  --to-ros NAME[=TOPIC]         publish a topic, a history or an xbuf;\n"
	"                                NAME may be a pattern, such as 'robot/*'\n"
	"  --from-ros TOPIC[=NAME]:TYPE  subscribe, and write into a channel;\n"
	"                                TYPE is such as sensor_msgs/msg/Image, or bytes\n"
	"  --interface NAME              leave loopback, and use this network interface\n"
	"  --peer HOST                   leave loopback, and look for DDS on this host\n"
	"  --lossless                    let lossless topics and the network wait for each other\n"
	"  --help, --version\n"
	"\n"
	"--to-ros, --from-ros and --peer may be repeated. ROS_DOMAIN_ID and CYCLONEDDS_URI\n"
	"apply. DDS is not encrypted unless it is so configured. See lfxbuf-ros2(1).\n";

static char *absolute(const char *topic)
{
	return text_of("%s%s", *topic == '/' ? "" : "/", topic);
}

static char *parse_topic(const char *option, const char *text)
{
	char *topic = absolute(text), *spelling = ros_topic_name(topic);

	if (!topic[1])
		fail("%s: the topic is missing", option);
	if (strpbrk(topic, WILDCARDS))
		fail("%s: the topic '%s' cannot be a pattern; name each one", option, text);
	if (strcmp(topic, spelling))
		fail("%s: ROS 2 allows no topic '%s'; the nearest that it allows is '%s'", option,
		     text, spelling);
	if (strlen(topic) > TOPIC_MAX)
		fail("%s: a topic has %d bytes at most", option, TOPIC_MAX);
	free(spelling);
	return topic;
}

static const char *parse_name(const char *option, const char *name)
{
	if (!*name || strlen(name) > LFXBUF_NAME_MAX)
		fail("%s: a channel's name has 1 to %d bytes", option, LFXBUF_NAME_MAX);
	for (const char *at = name; *at; at++) {
		if ((unsigned char)*at < ' ' || *at == 0x7f)
			fail("%s: the name '%s' has a control character", option, name);
	}
	return name;
}

/* Ends a text at @separator, and returns what followed; or NULL if that is NULL. */
static char *cut_at(char *separator)
{
	if (!separator)
		return NULL;
	*separator = '\0';
	return separator + 1;
}

static void add_to_ros(struct options *options, const char *argument)
{
	char *name = text_of("%s", argument);
	const char *topic = cut_at(strrchr(name, '='));

	options->to = resize(options->to, options->to_count + 1, sizeof(*options->to));
	options->to[options->to_count++] = (struct to_ros){
		.name = parse_name("--to-ros", name),
		.topic = topic ? parse_topic("--to-ros", topic) : NULL,
		.is_pattern = strpbrk(name, WILDCARDS),
	};
}

static struct wire_type parse_type(const char *topic, const char *text)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type = NULL;
	struct wire_type wire;
	int err = 0;

	if (*text == '@')
		err = lfxbuf_type_parse_file(&type, text + 1, why, sizeof(why));
	else if (strcmp(text, "bytes"))
		err = lfxbuf_type_parse(&type, text, why, sizeof(why));
	if (err || wire_type_init(&wire, type, why))
		fail("--from-ros %s: %s", topic, why);
	return wire;
}

/* A @name of NULL stands for any. */
static bool is_from_ros(const struct options *options, const char *topic, const char *name)
{
	for (size_t i = 0; i < options->from_count; i++) {
		if (!strcmp(options->from[i].topic, topic) &&
		    (!name || !strcmp(options->from[i].name, name)))
			return true;
	}
	return false;
}

static void add_from_ros(struct options *options, const char *argument)
{
	char *topic = text_of("%s", argument);
	const char *type = cut_at(strchr(topic, ':')), *name = cut_at(strchr(topic, '='));
	struct from_ros from;

	if (!type || !*type)
		fail("--from-ros '%s' lacks a type; give TOPIC:TYPE, such as /chatter:std_msgs/msg/String",
		     argument);
	from.topic = parse_topic("--from-ros", topic);
	from.name = parse_name("--from-ros", name ? text_of("%s", name) : from.topic + 1);
	from.type = parse_type(from.topic, type);
	if (is_from_ros(options, from.topic, from.name))
		fail("--from-ros %s=%s is given twice", from.topic, from.name);
	options->from = resize(options->from, options->from_count + 1, sizeof(*options->from));
	options->from[options->from_count++] = from;
	free(topic);
}

static void add_peer(struct network_options *network, const char *host)
{
	network->peers = resize(network->peers, network->peer_count + 1, sizeof(*network->peers));
	network->peers[network->peer_count++] = host;
}

static void set_interface(struct network_options *network, const char *name)
{
	if (network->interface)
		fail("--interface is given twice; CYCLONEDDS_URI can name several");
	network->interface = name;
}

_Noreturn static void print_and_exit(const char *text)
{
	if (fputs(text, stdout) < 0 || fflush(stdout))
		fail("standard output: %s", strerror(errno));
	exit(0);
}

void parse_options(struct options *options, int argc, char **argv)
{
	static const struct option known[] = {
		{ "to-ros", required_argument, NULL, 't' },
		{ "from-ros", required_argument, NULL, 'f' },
		{ "interface", required_argument, NULL, 'i' },
		{ "peer", required_argument, NULL, 'p' },
		{ "lossless", no_argument, NULL, 'l' },
		{ "version", no_argument, NULL, 'v' },
		{ "help", no_argument, NULL, 'h' },
		{},
	};

	*options = (struct options){};
	for (;;) {
		const char *word = argv[optind];
		int letter = getopt_long(argc, argv, "+:h", known, NULL);

		if (letter == -1)
			break;
		switch (letter) {
		case 't':
			add_to_ros(options, optarg);
			break;
		case 'f':
			add_from_ros(options, optarg);
			break;
		case 'i':
			set_interface(&options->network, optarg);
			break;
		case 'p':
			add_peer(&options->network, optarg);
			break;
		case 'l':
			options->lossless = true;
			break;
		case 'v':
			print_and_exit("lfxbuf-ros2 " LFXBUF_VERSION "\n");
		case 'h':
			print_and_exit(usage);
		case ':':
			fail("%s needs a value", word);
		default:
			fail("there is no option '%s'; try --help", word);
		}
	}
	if (optind < argc)
		fail("'%s' is no option. Each channel needs its own --to-ros, and a pattern needs quotes",
		     argv[optind]);
	if (!options->to_count && !options->from_count)
		fail("nothing to carry; give --to-ros NAME or --from-ros TOPIC:TYPE, or try --help");
}

char *topic_for_channel(const struct to_ros *wish, const char *name)
{
	char *path, *topic;

	if (strcmp(wish->name, name) && (!wish->is_pattern || fnmatch(wish->name, name, 0)))
		return NULL;
	if (wish->topic && !wish->is_pattern)
		return text_of("%s", wish->topic);
	path = text_of("%s/%s", wish->topic ?: "", name);
	topic = ros_topic_name(path);
	free(path);
	return topic;
}

bool is_subscribed_to(const struct options *options, const char *topic)
{
	return is_from_ros(options, topic, NULL);
}

bool is_both_ways(const struct options *options, const char *name, const char *topic)
{
	bool goes_out = false;

	for (size_t i = 0; i < options->to_count; i++) {
		char *target = topic_for_channel(&options->to[i], name);

		goes_out |= target && !strcmp(target, topic);
		free(target);
	}
	return goes_out && is_from_ros(options, topic, name);
}
