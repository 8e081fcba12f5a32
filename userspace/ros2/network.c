// SPDX-License-Identifier: MIT
#include <arpa/inet.h>
#include <errno.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <dds/ddsrt/log.h>

#include "loopback.h"
#include "network.h"
#include "say.h"
#include "uri.h"

/* Above it, a domain's ports would pass 65535. */
#define DOMAIN_ID_MAX 232
#define DISCOVERY_PORT 7400

/*
 * CYCLONEDDS_URI may change these. Without multicast, a participant is found at one of a row of
 * well-known ports, and a peer that was cut off is found again by the next announcement.
 * A sender waits for its last messages itself. No message can be larger than a channel's largest, with
 * room for its CDR.
 */
#define DEFAULTS                                                    \
	"<Discovery><ParticipantIndex>auto</ParticipantIndex>"      \
	"<MaxAutoParticipantIndex>60</MaxAutoParticipantIndex>"     \
	"<SPDPInterval>3s</SPDPInterval></Discovery>,"              \
	"<Internal><WriterLingerDuration>0s</WriterLingerDuration>" \
	"<MaxSampleSize>80MiB</MaxSampleSize>"                      \
	"<SocketReceiveBufferSize max=\"16MiB\"/></Internal>"
/* There a packet of 64 KiB stays whole, and one that a full socket has dropped is soon resent. */
#define LOOPBACK_DEFAULTS                                                                     \
	"<General><MaxMessageSize>65500B</MaxMessageSize><FragmentSize>62000B</FragmentSize>" \
	"<MaxRexmitMessageSize>65500B</MaxRexmitMessageSize></General>,"                      \
	"<Internal><NackDelay>1ms</NackDelay></Internal>"
#define NO_MULTICAST "<General><AllowMulticast>false</AllowMulticast></General>"
/* The bridge's messages are CDR only, which Cyclone's own shared memory does not take. */
#define NO_SHARED_MEMORY "<SharedMemory><Enable>false</Enable></SharedMemory>"

static dds_domainid_t domain_id_from_environment(void)
{
	const char *text = getenv("ROS_DOMAIN_ID") ?: "";
	unsigned long id = strtoul(text, NULL, 10);

	/* ROS 2 reads a number that starts with 0 as octal. */
	if (text[strspn(text, "0123456789")] || id > DOMAIN_ID_MAX || (text[0] == '0' && id > 7))
		fail("ROS_DOMAIN_ID is '%s'; give a number from 0 to %d, without a leading zero",
		     text, DOMAIN_ID_MAX);
	return (dds_domainid_t)id;
}

static bool is_loopback(struct in_addr address)
{
	return ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

static struct in_addr ipv4_of(const struct sockaddr *address)
{
	return ((const struct sockaddr_in *)address)->sin_addr;
}

static struct in_addr address_of_host(const char *host)
{
	const struct addrinfo hints = { .ai_family = AF_INET, .ai_socktype = SOCK_DGRAM };
	struct in_addr address;
	struct addrinfo *found;
	int err = getaddrinfo(host, NULL, &hints, &found);

	if (err)
		fail("--peer '%s': %s; give a host's name or its IPv4 address", host,
		     gai_strerror(err));
	address = ipv4_of(found->ai_addr);
	freeaddrinfo(found);
	return address;
}

static struct in_addr address_of_interface(const char *name)
{
	struct ifaddrs *all, *at;
	struct in_addr address;

	if (getifaddrs(&all))
		fail("--interface: %s", strerror(errno));
	for (at = all; at; at = at->ifa_next) {
		if (!strcmp(at->ifa_name, name) && at->ifa_flags & IFF_UP && at->ifa_addr &&
		    at->ifa_addr->sa_family == AF_INET)
			break;
	}
	if (!at)
		fail("--interface '%s': %s", name,
		     if_nametoindex(name) ? "it is down, or has no IPv4 address" :
					    "there is none of that name; ip link lists them");
	address = ipv4_of(at->ifa_addr);
	freeifaddrs(all);
	return address;
}

/* Connecting a datagram socket only looks the route up. */
static struct in_addr address_towards(struct in_addr peer, const char *host)
{
	struct sockaddr_in address = { AF_INET, htons(DISCOVERY_PORT), .sin_addr = peer };
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	socklen_t len = sizeof(address);

	if (fd < 0 || connect(fd, &address, len) || getsockname(fd, &address, &len))
		fail("--peer '%s': %s", host, strerror(errno));
	close(fd);
	return address.sin_addr;
}

static void add_setting(struct buffer *config, const char *setting)
{
	buffer_add_text(config, config->len ? "," : "");
	buffer_add_text(config, setting);
}

/* Only addresses in figures get into the XML, so nothing that the user typed does. */
static void add_address(struct buffer *config, const char *before, struct in_addr address,
			const char *after)
{
	add_setting(config, before);
	buffer_add_text(config, inet_ntoa(address));
	buffer_add_text(config, after);
}

static void add_peer(struct buffer *config, struct in_addr address)
{
	add_address(config, "<Discovery><Peers><Peer address=\"", address,
		    "\"/></Peers></Discovery>");
}

static void add_interface(struct buffer *config, struct in_addr address)
{
	add_address(config, "<General><Interfaces><NetworkInterface address=\"", address,
		    "\"/></Interfaces></General>");
}

/* Without --interface, returns this machine's address towards the first other one; else loopback. */
static struct in_addr add_peers(struct buffer *config, const struct network_options *options)
{
	struct in_addr own = { htonl(INADDR_LOOPBACK) };

	for (size_t i = 0; i < options->peer_count; i++) {
		struct in_addr peer = address_of_host(options->peers[i]);

		add_peer(config, peer);
		if (!options->interface && is_loopback(own) && !is_loopback(peer))
			own = address_towards(peer, options->peers[i]);
	}
	return own;
}

void network_plan(struct network *network, const struct network_options *options)
{
	const char *uri = getenv("CYCLONEDDS_URI") ?: "";
	struct uri_facts facts = {};
	struct buffer config = {};
	struct in_addr own;

	*network = (struct network){ .domain_id = domain_id_from_environment() };
	if (options->peer_count)
		add_setting(&config, NO_MULTICAST);
	if (*uri) {
		facts = examine_uri(uri, network->domain_id);
		add_setting(&config, uri);
	}
	if (options->interface && facts.interface)
		fail("CYCLONEDDS_URI names %s already; leave out --interface", facts.interface);
	own = add_peers(&config, options);
	if (options->interface)
		own = address_of_interface(options->interface);
	network->is_loopback = is_loopback(own) && !facts.leaves_loopback;
	network->is_secured = facts.is_secured;

	if (facts.interface) {
		network->place = facts.interface;
	} else if (facts.leaves_loopback && is_loopback(own) && !options->interface) {
		network->place = text_of(CHOSEN_INTERFACE);
	} else {
		network->place = text_of("%s", inet_ntoa(own));
		add_interface(&config, own);
		/* For the nodes on this machine. */
		add_peer(&config, own);
	}
	if (network->is_loopback)
		add_setting(&config, NO_MULTICAST);
#ifdef DDS_HAS_SHM
	add_setting(&config, NO_SHARED_MEMORY);
#endif
	network->config = text_of(DEFAULTS "%s,%s",
				  network->is_loopback ? "," LOOPBACK_DEFAULTS : "", config.data);
	free(config.data);
}

static void on_log(void *arg, const dds_log_data_t *data)
{
	say_sparingly("Cyclone DDS: %.*s", (int)strcspn(data->message, "\n"), data->message);
}

dds_entity_t network_join(const struct network *network)
{
	dds_entity_t entity;

	if (network->is_loopback)
		confine_to_loopback();
	dds_set_log_sink(on_log, NULL);
	entity = dds_create_domain(network->domain_id, network->config);
	if (entity > 0) {
		/* Senders call dds_write_flush() when they run out of messages. */
		dds_write_set_batch(true);
		entity = dds_create_participant(network->domain_id, NULL, NULL);
	}
	if (entity < 0)
		fail("Cyclone DDS cannot join domain %u on %s", network->domain_id, network->place);
	return entity;
}
