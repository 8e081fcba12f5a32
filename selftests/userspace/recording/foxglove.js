#!/usr/bin/env -S node --test-reporter=tap
// SPDX-License-Identifier: MIT
// Usage: foxglove.js VM_COMMAND...
//
// MCAP's own reader and Foxglove's decoders must get the right values from our files, and replay
// must get them from files that their writers made. foxglove-guest.sh does our part, in one boot.
"use strict";

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { test } = require("node:test");

const { McapIndexedReader, McapStreamReader, McapWriter, TempBuffer } = require("@mcap/core");
const { loadDecompressHandlers } = require("@mcap/support");
const { parse } = require("@foxglove/rosmsg");
const { MessageReader, MessageWriter } = require("@foxglove/rosmsg2-serialization");
const zstd = require("@foxglove/wasm-zstd");

const EVERY = `# Every element, with padding between them
bool flag
float64 wide
byte octet
string<=7 label
int16[3] triple
char letter
uint64 huge
int8 tiny
float32 narrow
uint8 small
int64 signed_huge
uint16 medium
int32 signed_large
uint32 large
int32 LIMIT=7
float64[] rest
`;

const EVERY_VALUES = [
	{
		flag: true, wide: 0.1, octet: 255, label: "map", triple: [-32768, 0, 32767],
		letter: 65, huge: 2n ** 64n - 1n, tiny: -128, narrow: 1.5, small: 200,
		signed_huge: -(2n ** 63n), medium: 65535, signed_large: -2147483648,
		large: 4294967295, rest: [1e300, -2.5],
	},
	{
		flag: false, wide: -5e-324, octet: 0, label: "1234567", triple: [1, 2, 3],
		letter: 0, huge: 2n ** 53n + 1n, tiny: 127, narrow: -0.25, small: 0,
		signed_huge: 1n, medium: 0, signed_large: 0, large: 0, rest: [],
	},
];

const TEXT = "uint8 level\nstring data\n";
const TEXT_VALUES = [{ level: 1, data: "a \"quoted\" line\n" }, { level: 2, data: "" }];

// ROS 2 refuses most of these names, so the schema has to respell them.
const RESPELLED = "int8 accelX, int8 accel_x, int8 ACCEL__X_, int8 _2, int8 _, string Note";
const RESPELLED_VALUE = { accel_x_1: 1, accel_x: 2, accel_x_3: 3, field_2: 4, field: 5, note: "hi" };

// Foxglove's writer cuts a string short if it is not ASCII, so only our file has one.
const OUR_TEXT_VALUES = [...TEXT_VALUES, { level: 3, data: "café" }];

const NESTED = `Inner inner\n${"=".repeat(80)}\nMSG: test/Inner\nint32 n\n`;
const BULK_MESSAGES = 300;
const BULK_BYTES = 10000;

// The ways in which other programs lay out a file.
const LAYOUTS = {
	zstd: { compressChunk: (data) => ({ compression: "zstd", compressedData: zstd.compress(data, 3) }) },
	lz4: {
		compressChunk: (data) => ({
			compression: "lz4",
			compressedData: execFileSync("lz4", ["-c"], { input: data }),
		}),
	},
	plain: {},
	unindexed: {
		useChunkIndex: false, useMessageIndex: false, useStatistics: false,
		useSummaryOffsets: false, repeatSchemas: false, repeatChannels: false,
	},
	unchunked: { useChunks: false },
};

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "lfxbuf-foxglove."));
const input = (name) => path.join(folder, "in", name);
const output = (name) => fs.readFileSync(path.join(folder, "out", name));

// JavaScript's own JSON would round 64-bit integers.
function toJson(value) {
	const marked = (_, v) => (typeof v === "bigint" ? `big:${v}` : v);
	return JSON.stringify(value, marked).replace(/"big:(-?\d+)"/g, "$1");
}

function fromJsonLines(text) {
	const revive = (key, v) => (key.endsWith("huge") ? BigInt(v) : v);
	const quoted = text.toString().replace(/(huge": *)(-?\d+)/g, '$1"$2"');
	return quoted.split("\n").filter(Boolean).map((line) => JSON.parse(line, revive));
}

function withPlainArrays(value) {
	const plain = ([key, v]) => [key, ArrayBuffer.isView(v) ? Array.from(v) : v];
	return Object.fromEntries(Object.entries(value).map(plain));
}

function serialize(schema, value) {
	return new MessageWriter(parse(schema, { ros2: true })).writeMessage(value);
}

// Each channel's messages are written in reverse, so the reader has to sort them across chunks.
async function writeTheirs(name, options, channels) {
	const buffer = new TempBuffer();
	const writer = new McapWriter({ writable: buffer, chunkSize: 100, ...options });

	await writer.start({ profile: "ros2", library: "foxglove" });
	for (const [topic, schema, payloads] of channels) {
		const schemaId = await writer.registerSchema({
			name: "test/msg/Test", encoding: "ros2msg", data: Buffer.from(schema),
		});
		const channelId = await writer.registerChannel({
			topic, schemaId, messageEncoding: "cdr", metadata: new Map(),
		});
		for (const [i, data] of [...payloads.entries()].reverse()) {
			const time = 1700000000000000000n + BigInt(i);
			await writer.addMessage({ channelId, sequence: 0, logTime: time, publishTime: time, data });
		}
		await writer.addAttachment({
			name: "note", mediaType: "text/plain", logTime: 0n, createTime: 0n, data: Buffer.from("hi"),
		});
	}
	await writer.end();
	fs.writeFileSync(input(`${name}.mcap`), buffer.get());
}

async function writeInputs() {
	fs.mkdirSync(input(""));
	fs.writeFileSync(input("every.msg"), EVERY);
	fs.writeFileSync(input("text.msg"), TEXT);
	fs.writeFileSync(input("respelled.msg"), RESPELLED);
	fs.writeFileSync(input("every.json"), EVERY_VALUES.map((v) => `${toJson(v)}\n`).join(""));
	fs.writeFileSync(input("text.json"), OUR_TEXT_VALUES.map((v) => `${toJson(v)}\n`).join(""));
	const bulk = Buffer.alloc(BULK_MESSAGES * BULK_BYTES, "0123456");
	fs.writeFileSync(input("bulk"), bulk);

	for (const [name, options] of Object.entries(LAYOUTS)) {
		await writeTheirs(name, options, [
			["/every", EVERY, EVERY_VALUES.map((v) => serialize(EVERY, v))],
			["/text", TEXT, TEXT_VALUES.map((v) => serialize(TEXT, v))],
			["/nested", NESTED, [serialize(NESTED, { inner: { n: 7 } })]],
		]);
	}
}

// Returns the values of each topic, or the bytes of an untyped one.
function decodeAll(messages, channels, schemas) {
	const topics = {};

	for (const message of messages) {
		const channel = channels.get(message.channelId);
		const schema = schemas.get(channel.schemaId);
		const definition = parse(Buffer.from(schema.data).toString(), { ros2: true });
		const value = new MessageReader(definition).readMessage(message.data);
		const isBytes = schema.name === "std_msgs/msg/UInt8MultiArray";

		assert.deepEqual([channel.messageEncoding, schema.encoding], ["cdr", "ros2msg"]);
		(topics[channel.topic] ??= []).push(isBytes ? Buffer.from(value.data) : withPlainArrays(value));
	}
	return topics;
}

function checkOurValues(topics) {
	assert.deepEqual(topics.every, EVERY_VALUES);
	assert.deepEqual(topics.text, OUR_TEXT_VALUES);
	assert.deepEqual(topics.respelled, [RESPELLED_VALUE]);
	assert.equal(topics.bulk.length, BULK_MESSAGES);
	assert.ok(Buffer.concat(topics.bulk).equals(fs.readFileSync(input("bulk"))));
	assert.deepEqual(topics["every/misfits"], [Buffer.from("odd")]);
}

async function openIndexed() {
	const readable = new TempBuffer(new Uint8Array(output("ours.mcap")));
	return McapIndexedReader.Initialize({ readable, decompressHandlers: await loadDecompressHandlers() });
}

async function collect(iterator) {
	const items = [];
	for await (const item of iterator) items.push(item);
	return items;
}

const tests = {
	async "the stream reader gets our values, and accepts the CRCs"() {
		const decompressHandlers = await loadDecompressHandlers();
		const reader = new McapStreamReader({ decompressHandlers, validateCrcs: true, includeChunks: true });
		const records = [];

		reader.append(output("ours.mcap"));
		for (let record; (record = reader.nextRecord()); ) records.push(record);
		assert.ok(reader.done());

		const ofType = (type) => records.filter((record) => record.type === type);
		const byId = (type) => new Map(ofType(type).map((record) => [record.id, record]));
		checkOurValues(decodeAll(ofType("Message"), byId("Channel"), byId("Schema")));
		assert.ok(ofType("Chunk").every((c) => c.compression === "zstd" && c.uncompressedCrc));
		assert.notEqual(ofType("Footer")[0].summaryCrc, 0);
	},

	async "the indexed reader gets our values"() {
		const reader = await openIndexed();

		assert.ok(reader.chunkIndexes.length >= 3);
		checkOurValues(decodeAll(await collect(reader.readMessages()), reader.channelsById, reader.schemasById));
		assert.equal((await collect(reader.readMessages({ topics: ["text"] }))).length, OUR_TEXT_VALUES.length);
	},

	async "the statistics, the times and the metadata are right"() {
		const reader = await openIndexed();
		const messages = await collect(reader.readMessages());
		const { statistics } = reader;
		const bulk = [...reader.channelsById.values()].find((channel) => channel.topic === "bulk");
		const [missed] = await collect(reader.readMetadata({ name: "lfxbuf.missed" }));

		assert.equal(statistics.messageCount, BigInt(messages.length));
		assert.equal(statistics.chunkCount, reader.chunkIndexes.length);
		assert.equal(statistics.channelMessageCounts.get(bulk.id), BigInt(BULK_MESSAGES));
		assert.equal(statistics.messageStartTime, messages[0].logTime);
		assert.equal(statistics.messageEndTime, messages.at(-1).logTime);
		const [began, ended] = output("clock").toString().trim().split("\n").map(BigInt);
		assert.ok(statistics.messageStartTime / 10n ** 9n >= began);
		assert.ok(statistics.messageEndTime / 10n ** 9n <= ended);
		assert.deepEqual(
			["format", "kind", "size"].map((key) => bulk.metadata.get(`lfxbuf.${key}`)),
			["2", "history", `${BULK_BYTES}`],
		);
		assert.deepEqual(Object.fromEntries(missed.metadata), { every: "0", text: "0", respelled: "0", bulk: "0" });
	},
};

for (const name of Object.keys(LAYOUTS)) {
	tests[`their ${name} file replays`] = () => {
		assert.equal(output(`${name}.err`).toString(), "status 0\n");
		assert.deepEqual(fromJsonLines(output(`${name}.every`)), EVERY_VALUES);
		assert.deepEqual(fromJsonLines(output(`${name}.text`)), TEXT_VALUES);
		assert.deepEqual(fromJsonLines(output(`${name}.nested`)), [{ inner: { n: 7 } }]);
	};
}

async function main([vm, ...options]) {
	await zstd.isLoaded;
	await writeInputs();
	const guest = `sh foxglove-guest.sh ${Object.keys(LAYOUTS).join(" ")}`;
	const files = ["-f", input(""), "-f", path.join(__dirname, "foxglove-guest.sh")];
	execFileSync(vm, [...options, ...files, "-o", path.join(folder, "out"), guest], {
		stdio: ["ignore", 2, 2],
	});

	for (const [name, body] of Object.entries(tests)) await test(name, body);
}

process.on("exit", () => fs.rmSync(folder, { recursive: true }));
main(process.argv.slice(2));
