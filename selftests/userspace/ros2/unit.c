// SPDX-License-Identifier: MIT
/* The bridge's decisions, without the module or a socket. */
#include <stdlib.h>

#include "../../../userspace/base/memory.h"
#include "../../../userspace/memfd/memfd.h"
#include "../../../userspace/ros2/echo.h"
#include "../../../userspace/ros2/network.h"
#include "../../../userspace/ros2/publishers.h"
#include "../../harness/tap/tap.h"

#define INTERFACE(attribute) \
	"<General><Interfaces><NetworkInterface " attribute "/></Interfaces></General>"
#define PEER(address) "<Discovery><Peers><Peer address='" address "'/></Peers></Discovery>"

static void test_where_it_goes(void)
{
	static const struct {
		const char *uri;
		bool is_loopback;
	} rows[] = {
		{ "", true },
		{ "<Tracing><Verbosity>warning</Verbosity></Tracing>", true },
		{ "<CycloneDDS><!-- " PEER("robot.invalid") " --></CycloneDDS>", true },
		{ "<CycloneDDS><Domain id='9'>" PEER("robot.invalid") "</Domain></CycloneDDS>",
		  true },
		{ PEER("localhost"), true },
		{ PEER("127.0.0.1:7410"), true },
		{ INTERFACE("name='lo'"), true },
		{ INTERFACE("address='127.0.0.1'"), true },
		{ PEER("robot.invalid"), false },
		{ PEER("127.invalid"), false },
		{ "<Disc><Peers><Peer address='${PEER}'/></Peers></Disc>", false },
		{ INTERFACE("autodetermine='true'"), false },
		{ INTERFACE("name='robot0'"), false },
		{ "<General><NetworkInterfaceAddress>robot0</NetworkInterfaceAddress></General>",
		  false },
	};

	unsetenv("ROS_DOMAIN_ID");
	setenv("PEER", "robot.invalid", 1);
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		char *title = text_of("CYCLONEDDS_URI=%s %s loopback", rows[i].uri,
				      rows[i].is_loopback ? "stays on" : "leaves");
		struct network network;

		setenv("CYCLONEDDS_URI", rows[i].uri, 1);
		network_plan(&network, &(struct network_options){});
		tap_result(network.is_loopback == rows[i].is_loopback, title);
		free(network.config);
		free(network.place);
		free(title);
	}
}

static struct wire_type wire;
static struct publishers all;
static struct tally tally;

static void announce(unsigned int who, dds_instance_handle_t handle, bool reliable, bool latched)
{
	dds_builtintopic_endpoint_t writer = { .type_name = wire.dds_name,
					       .qos = dds_create_qos() };

	memcpy(&writer.key, &who, sizeof(who));
	dds_qset_reliability(writer.qos,
			     reliable ? DDS_RELIABILITY_RELIABLE : DDS_RELIABILITY_BEST_EFFORT, 0);
	if (latched)
		dds_qset_durability(writer.qos, DDS_DURABILITY_TRANSIENT_LOCAL);
	publishers_add(&all, handle, &writer, false);
	dds_delete_qos(writer.qos);
}

static enum admission admit(dds_instance_handle_t handle, enum reader_sort reader, uint64_t number)
{
	return publishers_admit(&all, &(struct arrival){ handle, reader, number, .time = 100 }, 1);
}

static void test_numbers(void)
{
	announce(1, 10, true, false);
	tap_result(admit(10, READER_RELIABLE, 4) && tally.count[FATE_EARLIER] == 3,
		   "what a publisher sent before its first message here is earlier");
	tap_result(admit(10, READER_RELIABLE, 7) && tally.count[FATE_LOST] == 2, "a gap is lost");
	tap_result(!admit(10, READER_BEST_EFFORT, 9) && admit(10, READER_RELIABLE, 8),
		   "the best-effort reader cannot overtake the reliable one");
	publishers_remove(&all, 10);
	announce(1, 11, true, false);
	tap_result(!admit(11, READER_RELIABLE, 8), "a publisher that comes back repeats nothing");
	tap_result(admit(11, READER_RELIABLE, 19) && tally.count[FATE_LOST] == 12,
		   "and what it sent meanwhile is lost");

	tap_result(!all.needs[READER_LATCHED] && !all.needs[READER_BEST_EFFORT],
		   "a reliable publisher needs no other reader");
	announce(2, 20, true, true);
	announce(3, 30, false, false);
	tap_result(all.needs[READER_LATCHED] && all.needs[READER_BEST_EFFORT], "the others do");
	tap_result(admit(20, READER_LATCHED, 1) == ADMISSION_LATCHED &&
			   admit(20, READER_RELIABLE, 2) == ADMISSION_LIVE &&
			   !admit(20, READER_LATCHED, 2),
		   "of two readers, the first to get a message counts");
	tap_result(admit(30, READER_BEST_EFFORT, 1), "a best-effort publisher is heard");
	tap_result(publishers_admit(&all, &(struct arrival){ 30, READER_BEST_EFFORT, 1, 101 }, 1),
		   "also after it has restarted under the same GUID");
}

static void test_many_publishers(void)
{
	for (unsigned int who = 100; who < 100 + 2 * PUBLISHERS_MAX; who++) {
		announce(who, who, true, false);
		publishers_remove(&all, who);
	}
	tap_result(all.count == PUBLISHERS_MAX && tally.peers == 3 &&
			   admit(11, READER_RELIABLE, 20),
		   "publishers that have gone are forgotten, and no others");
	for (unsigned int who = 5000; who < 5000 + PUBLISHERS_MAX; who++)
		announce(who, who, true, false);
	tap_result(!admit(5000 + PUBLISHERS_MAX - 1, READER_RELIABLE, 1) &&
			   tally.count[FATE_REFUSED] == 1,
		   "one too many is refused");
}

static void test_badges(void)
{
	static const char *const foreign[] = { "", "typehash=RIHS01_00;", "lfxbuf.fields" };
	dds_qos_t *qos = dds_create_qos();
	bool any = false;
	struct badge got;

	badge_put(qos, &(struct badge){ 77, 0xfedcba98, true });
	tap_result(badge_get(qos, &got) && got.channel_id == 77 && got.fields_crc == 0xfedcba98 &&
			   got.both_ways,
		   "a badge is read as it was written");
	for (size_t i = 0; i < ARRAY_SIZE(foreign); i++) {
		dds_qset_userdata(qos, foreign[i], strlen(foreign[i]));
		any |= badge_get(qos, &got);
	}
	tap_result(!any, "other programs' user data is no badge");
	dds_qset_userdata(qos, "lfxbuf.channel=4d;lfxbuf.fields=", 32);
	tap_result(badge_get(qos, &got) && !got.channel_id,
		   "another machine's channel is none of ours");
	dds_delete_qos(qos);
}

/* Returns the reader's next message as the sender would judge it: 1 if it is an echo. */
static int judge_next(struct echo *echo, struct lfxbuf *reader, uint64_t *missed)
{
	struct lfxbuf_borrow m;
	char copy[8];
	bool is_echo;

	if (lfxbuf_receive_in_place(reader, &m, copy, sizeof(copy), LFXBUF_NOWAIT))
		return -1;
	is_echo = echo_recognizes(echo, &m);
	*missed = m.missed;
	return is_echo;
}

/* The counters start just below where an xbuf's versions wrap. */
static void test_echo(enum lfxbuf_kind kind, uint64_t count)
{
	const struct lfxbuf_params params = { .kind = kind, .size = 8, .count = count };
	const char *name = lfxbuf_kind_name(kind);
	struct lfxbuf *local, *bridge, *reader;
	struct native_channel *channel;
	bool right = true;
	struct echo *echo;
	uint64_t missed;
	char title[80];

	if (native_create(&channel, &params, (1ULL << 48) - 6) ||
	    native_open(&local, channel, LFXBUF_WRITE) ||
	    native_open(&bridge, channel, LFXBUF_READ | LFXBUF_WRITE) ||
	    native_open(&reader, channel, LFXBUF_READ))
		fail("cannot make a %s", name);
	echo = echo_get(&(struct lfxbuf_stat){ .id = kind, .params = channel->params }, "/t");
	for (int i = 0; i < 10; i++) {
		right &= !echo_write(echo, bridge, "in", 2) &&
			 judge_next(echo, reader, &missed) == 1;
		right &= !lfxbuf_write(local, "out", 3) && !judge_next(echo, reader, &missed);
	}
	snprintf(title, sizeof(title), "%s: only what came from the topic is an echo", name);
	tap_result(right, title);

	right = !lfxbuf_write(local, "out", 3);
	for (int i = 0; i < 10000; i++)
		right &= !echo_write(echo, bridge, "in", 2);
	snprintf(title, sizeof(title), "%s: echoes that were evicted are not missed", name);
	tap_result(right && judge_next(echo, reader, &missed) == 1 && missed == 1, title);

	echo_put(echo);
	lfxbuf_close(local);
	lfxbuf_close(bridge);
	lfxbuf_close(reader);
	native_destroy(channel);
}

int main(void)
{
	char why[LFXBUF_EXPLAIN_MAX];

	if (wire_type_init(&wire, NULL, why))
		fail("%s", why);
	tally_init(&tally, FROM_ROS, "a", "/a");
	publishers_init(&all, &wire, &tally);
	test_where_it_goes();
	test_numbers();
	test_many_publishers();
	test_badges();
	test_echo(LFXBUF_XBUF, 1);
	test_echo(LFXBUF_TOPIC, 4);
	return tap_finish();
}
