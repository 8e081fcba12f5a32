// SPDX-License-Identifier: MIT
/* lfxbuf-ros2. The main thread starts and ends routes and reports on them, and moves no message. */
#include <signal.h>

#include "events.h"
#include "inbound.h"
#include "outbound.h"
#include "say.h"

/* How often the counts are looked at for new losses. */
#define TICK_MS 1000

static void say_where(const struct network *network)
{
	const char *place = network->is_loopback ? "loopback only" : network->place;

	if (network->is_secured)
		say("domain %u, on %s; DDS Security is configured, and its governance says what is encrypted",
		    network->domain_id, place);
	else
		say("domain %u, on %s; DDS is not encrypted, so whoever %s this machine can use these topics",
		    network->domain_id, place, network->is_loopback ? "is on" : "can reach");
}

int main(int argc, char **argv)
{
	static struct outbound outbound;
	static struct inbound inbound;
	static struct options options;
	static struct network network;
	dds_entity_t participant;
	int monitor;

	/* There are no counts yet, but asking for them must not end the program. */
	signal(SIGUSR1, SIG_IGN);
	parse_options(&options, argc, argv);
	network_plan(&network, &options.network);
	events_open();
	monitor = lfxbuf_monitor_open();
	if (monitor < 0)
		fail(LFXBUF_DEVICE ": %s", lfxbuf_strerror(monitor));
	outbound_prepare(&outbound, &options);
	inbound_prepare(&inbound, &options);

	participant = network_join(&network);
	say_where(&network);
	inbound_start(&inbound, participant);
	outbound_start(&outbound, participant);
	while (!is_stopping()) {
		bool report;

		events_wait(monitor, TICK_MS);
		report = report_was_asked_for();
		if (!lfxbuf_monitor_wait(monitor, LFXBUF_NOWAIT))
			outbound_scan(&outbound);
		outbound_tend(&outbound, report);
		inbound_tend(&inbound, report);
	}
	outbound_stop(&outbound);
	inbound_stop(&inbound);
	/* This tells the peers, which would otherwise wait for the lease to end. */
	dds_delete(DDS_CYCLONEDDS_HANDLE);
	return 0;
}
