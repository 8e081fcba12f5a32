// SPDX-License-Identifier: MIT
/* What a file says of its channels: topics, schemas, and the metadata that replay goes by. */
#include <stdlib.h>

#include "../../../userspace/recording/catalog.h"
#include "../../../userspace/recording/format.h"
#include "format.h"

#define RULE "================================================================================\n"
#define MOST 8

static struct catalog catalog;
static struct buffer file;
static struct topic *topic;

/* The file's channels, after read_back(). */
static struct {
	struct recorded_channel chan;
	char *topic, *schema_name, *schema_text;
	bool ascii; /* its metadata */
} got[MOST];
static size_t got_count;

static bool is(const char *text, const char *expected)
{
	if (strcmp(text, expected))
		printf("# got '%s'\n", text);
	return !strcmp(text, expected);
}

static void forget(void)
{
	while (got_count) {
		got_count--;
		recording_free_channel(&got[got_count].chan);
		free(got[got_count].topic);
		free(got[got_count].schema_name);
		free(got[got_count].schema_text);
	}
	catalog_free(&catalog);
	catalog = (struct catalog){};
	begin_file(&file);
}

static uint16_t add_sized(const char *name, const char *text, uint64_t size)
{
	struct lfxbuf_params params = { .kind = LFXBUF_TOPIC,
					.wake = LFXBUF_WAKE_SIGNAL,
					.size = size };
	struct lfxbuf_type *type = text ? must_parse(text) : NULL;
	uint16_t id = catalog_add(&catalog, &file, name, &params, type, &topic);

	lfxbuf_type_free(type);
	return id;
}

static uint16_t add(const char *name, const char *text)
{
	return add_sized(name, text, 100);
}

static bool has_only_ascii(struct mcap_bytes pairs)
{
	struct mcap_cursor from = { .rest = pairs };

	while (from.rest.len) {
		struct mcap_bytes text = mcap_get_string(&from);

		for (size_t i = 0; i < text.len; i++) {
			if (text.data[i] > 0x7f)
				return false;
		}
	}
	return true;
}

static void read_back(void)
{
	FILE *stream = open_bytes(mcap_contents(&file));
	struct mcap_reader *r = mcap_reader_new(stream);
	struct mcap_item item;

	while (mcap_read(r, &item) == MCAP_GOT_CHANNEL) {
		if (got_count == MOST)
			continue;
		recording_get_channel(&got[got_count].chan, &item);
		recording_parse_type(&got[got_count].chan, &item);
		got[got_count].topic = mcap_copy_text(item.channel->topic);
		got[got_count].schema_name = mcap_copy_text(item.schema->name);
		got[got_count].schema_text = mcap_copy_text(item.schema->text);
		got[got_count++].ascii = has_only_ascii(item.channel->metadata);
	}
	CHECK(is(mcap_status(r)->error, ""));
	mcap_reader_free(r);
	fclose(stream);
}

/* The schema is as expected, and the definition comes back exactly. */
static bool is_stored_as(const char *text, const char *name, const char *schema)
{
	struct lfxbuf_type *type = must_parse(text);
	bool right;

	forget();
	add("channel", text);
	read_back();
	right = is(got[0].schema_name, name) && is(got[0].schema_text, schema) && got[0].ascii &&
		is(got[0].chan.type->definition, type->definition);
	lfxbuf_type_free(type);
	return right;
}

static void schemas(void)
{
	CHECK(is_stored_as(
		"MSG: arm/msg/Goal\nuint8 FAST=0x10\nJoint[<=2] joints\ntime when\n"
		"MSG: Joint\nfloat64 angle 1\n",
		"arm/msg/Goal",
		"uint8 FAST=16\narm/Joint[<=2] joints\nbuiltin_interfaces/Time when\n" RULE
		"MSG: builtin_interfaces/Time\nint32 sec\nuint32 nanosec\n" RULE
		"MSG: arm/Joint\nfloat64 angle 1.0\n"));
	CHECK(is_stored_as("MSG: std_msgs/Empty\n", "std_msgs/msg/Empty", "# no fields\n"));
	/* The CRC-32 of "float64 x". */
	CHECK(is_stored_as("float64 x", "lfxbuf/msg/Typec148c815", "float64 x\n"));
	CHECK(is_stored_as("MSG: myArm/joint_state\nint8 Max_speed=1\nint8 accelX\nint8 accel_x\n",
			   "my_arm/msg/JointState",
			   "int8 MAX_SPEED=1\nint8 accel_x_1\nint8 accel_x\n"));
	CHECK(is_stored_as("MSG: a/action/Go_FeedbackMessage\nint8 n\n",
			   "a/action/Go_FeedbackMessage", "int8 n\n"));
}

static void values(void)
{
	CHECK(is_stored_as(
		"MSG: a/B\nstring FAR=3 miles, or so\nstring UNIT='\"°C'\nbyte LOW=-1\n"
		"bool on True\nfloat32[2] v [.1, -1e30]\nstring[] s [a, 'b, c']\n",
		"a/msg/B",
		"string FAR=\"3 miles, or so\"\nstring UNIT='\"°C'\nbyte LOW=255\n"
		"bool on true\nfloat32[2] v [0.1, -1e+30]\nstring[] s [\"a\", \"b, c\"]\n"));
	/* A parser of ROS would refuse each of these, or get it wrong. */
	CHECK(is_stored_as("MSG: a/B\nstring HASH='#1'\nstring RAW=\xff%41\nint8[2] TWO=[1, 2]\n"
			   "float64 far inf\nstring rule 'a=b'\nstring path c:\\\nint8[] none []\n",
			   "a/msg/B", "float64 far\nstring rule\nstring path\nint8[] none\n"));
}

static void rival_types(void)
{
	forget();
	add("first", "MSG: a/Outer\nInner in\nMSG: Inner\nint8 n\n");
	add("second", "MSG: a/Outer\nInner in\nMSG: Inner\nint64 n\n");
	add("third", "MSG: a/Inner\nint8 n\n");
	read_back();
	CHECK(is(got[0].schema_name, "a/msg/Outer"));
	CHECK(strcmp(got[1].schema_name, "a/msg/Outer") &&
	      !strstr(got[1].schema_text, "a/Inner\n"));
	CHECK(is(got[1].chan.type->name, "a/msg/Outer"));
	CHECK(is(got[1].chan.type->nested[0]->fields[0].spelling, "int64"));
	CHECK(is(got[2].schema_name, "a/msg/Inner"));
}

static void topics(void)
{
	static const char *const names[][2] = {
		{ "/tf", "/tf" },	   { "robot/Pose_2", "robot/Pose_2" },
		{ "cam-1/0", "cam_1/n0" }, { "cam.1//0/", "cam_1/n0_2" },
		{ "\xff%41 *", "__41__" }, { "/", "/_" },
	};

	forget();
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		add(names[i][0], NULL);
	read_back();
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		CHECK(is(got[i].chan.name, names[i][0]) && is(got[i].topic, names[i][1]) &&
		      got[i].ascii);
}

static void successors(void)
{
	struct topic *first;

	forget();
	CHECK(add("pose", "int8 n") == 1);
	first = topic;
	CHECK(add("pose", "int8 n") == 1 && topic == first);
	CHECK(add_sized("pose", "int8 n", 200) == 2 && topic == first);
	CHECK(add("pose", "int16 n") == 3 && topic != first);
	CHECK(catalog_misfits(&catalog, &file, topic) == 4);
	CHECK(catalog_misfits(&catalog, &file, topic) == 4);
	read_back();
	CHECK(got_count == 4 && is(got[1].topic, "pose") && got[1].chan.params.size == 200);
	CHECK(is(got[2].topic, "pose_2") && is(got[2].chan.name, "pose"));
	CHECK(is(got[3].topic, "pose_2/misfits") && got[3].chan.misfits);
	CHECK(is(got[3].chan.name, "pose") && is(got[3].chan.topic, "pose_2"));
}

static void bytes(void)
{
	struct lfxbuf_type *type = ros_type_of_bytes();
	uint8_t cdr[ROS_WRAPPING_BYTES + 3];
	struct mcap_bytes payload = { cdr, ros_wrap_bytes(cdr, "odd", 3) };
	struct lfxbuf_span message[8] = {}, data;

	forget();
	add("raw", NULL);
	read_back();
	CHECK(is(got[0].schema_name, "std_msgs/msg/UInt8MultiArray") && !got[0].chan.type);
	CHECK(lfxbuf_cdr_decode(type, cdr, payload.len, message, sizeof(message), 0, NULL, 0) > 0);
	CHECK(!lfxbuf_field_find(&type->fields[1], message, sizeof(message), 0, &data));
	CHECK(data.count == 3 && !memcmp((char *)message + data.offset, "odd", 3));
	CHECK(!recording_get_bytes(&got[0].chan, &(struct mcap_bytes){ cdr, payload.len - 1 }));
	CHECK(recording_get_bytes(&got[0].chan, &payload) && mcap_equal(payload, mcap_text("odd")));
	lfxbuf_type_free(type);
}

/* Adds channels with misfits, of the longest names, until one is refused. Returns how many. */
static size_t fill(const char *text)
{
	char name[LFXBUF_NAME_MAX + 1] = {};
	size_t count = 0;

	forget();
	memset(name, '\xff', LFXBUF_NAME_MAX);
	for (;; count++) {
		size_t before;

		name[sprintf(name, "%zu", count)] = '\xff';
		if (!add(name, text))
			break;
		before = file.len;
		catalog_misfits(&catalog, &file, topic);
		CHECK(file.len - before <= CATALOG_MISFITS_BYTES);
	}
	read_back();
	return count;
}

static void limits(void)
{
	char *large = text_of("string TEXT=%060000d\nint8 n\n", 0);

	CHECK(fill("int8 n") == MCAP_CHANNELS_MAX / 2);
	CHECK(fill(large) > 100);
	free(large);
}

static bool foreign_schema_gives(const char *name, const char *text, const char *definition)
{
	const struct mcap_schema schema = { 1, mcap_text(name), mcap_text("ros2msg"),
					    mcap_text(text) };

	forget();
	mcap_put_schema(&file, &schema);
	mcap_put_channel(&file,
			 &(struct mcap_channel){ 1, 1, mcap_text("/t"), mcap_text("cdr"), {} });
	read_back();
	return is(got[0].chan.type ? got[0].chan.type->definition : "none", definition);
}

static void foreign_schemas(void)
{
	CHECK(foreign_schema_gives("a/msg/B", "C c\n" RULE "MSG: a/C\nint8 n 1",
				   "MSG: a/msg/B\na/C c\n" RULE "MSG: a/C\nint8 n 1\n"));
	CHECK(foreign_schema_gives("std_msgs/msg/Empty", "", "MSG: std_msgs/msg/Empty\n"));
	CHECK(foreign_schema_gives("a.B", "int8 n", "int8 n"));
	CHECK(foreign_schema_gives("a/B\nint8 m", "int8 n", "int8 n"));
	CHECK(foreign_schema_gives("a/B", "wstring s", "none"));
	CHECK(foreign_schema_gives("a.B", "int8 n\n---\nint8 m", "none"));
}

void test_catalog(void)
{
	run_test("catalog: a schema has the type's name and definition, as ROS spells them",
		 schemas);
	run_test("catalog: values are respelled or left out, and come back exactly", values);
	run_test("catalog: two types of one name get two names", rival_types);
	run_test("catalog: a topic is the channel's name unless ROS would refuse that", topics);
	run_test("catalog: a name that comes again", successors);
	run_test("catalog: bytes are a UInt8MultiArray", bytes);
	run_test("catalog: a file gets no more than the reader accepts", limits);
	run_test("catalog: another program's schema gives its type a name", foreign_schemas);
	forget();
	free(file.data);
}
