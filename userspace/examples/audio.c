// SPDX-License-Identifier: MIT
/*
 * An audio callback that records to disk. The callback renders straight into a
 * ring, and never waits: if the disk falls behind, it counts an overrun. The writer
 * hands whole runs of blocks from the ring to the file.
 */
#include <unistd.h>

#include "example.h"

#define FRAMES 128    /* in a block */
#define BLOCK_US 2667 /* at 48 kHz */
#define BLOCKS 200

struct block {
	uint32_t number;
	int16_t frame[FRAMES];
};

static unsigned int overruns;

static void render(struct block *block, uint32_t number)
{
	block->number = number;
	for (uint32_t i = 0; i < FRAMES; i++)
		block->frame[i] = (int16_t)((number * FRAMES + i) % 109 * 300); /* a sawtooth */
}

static void callback(struct lfxbuf *ring, uint32_t number)
{
	void *room;

	if (lfxbuf_reserve(ring, &room, sizeof(struct block), LFXBUF_NOWAIT)) {
		overruns++;
		return;
	}
	render(room, number);
	if (lfxbuf_commit(ring, sizeof(struct block)))
		overruns++;
}

/* This stands in for the sound server. */
static void *sound_card(void *ring)
{
	for (uint32_t number = 0; number < BLOCKS; number++) {
		callback(ring, number);
		usleep(BLOCK_US);
	}
	lfxbuf_close(ring);
	return NULL;
}

/* Blocks leave the ring only once they are in the file. The hang-up comes after the last. */
static void write_to_disk(struct lfxbuf *ring, FILE *file)
{
	const void *blocks;
	ssize_t ret;

	while ((ret = lfxbuf_peek_many(ring, &blocks, 64, LFXBUF_FOREVER)) != -EPIPE) {
		size_t count = (size_t)must(ret, "peek");

		if (fwrite(blocks, sizeof(struct block), count, file) != count || fflush(file))
			err(EXIT_FAILURE, "cannot write the recording");
		must(lfxbuf_release_many(ring, count), "release");
	}
}

static void check_recording(FILE *file)
{
	struct block block, expected;
	uint32_t found = 0, next = 0;

	if (fseek(file, 0, SEEK_SET))
		err(EXIT_FAILURE, "cannot read the recording");
	for (; fread(&block, sizeof(block), 1, file) == 1; found++) {
		render(&expected, block.number);
		if (block.number < next || memcmp(&block, &expected, sizeof(block)))
			errx(EXIT_FAILURE, "block %u is damaged or out of order", block.number);
		next = block.number + 1;
	}
	if (!found || found + overruns != BLOCKS)
		errx(EXIT_FAILURE, "blocks are unaccounted for");
	printf("recorded %u blocks, with %u overruns\n", found, overruns);
}

int main(void)
{
	/* In tick mode the callback never enters the kernel, not even to wake the writer. */
	const struct lfxbuf_params params = {
		.size = sizeof(struct block),
		.count = 128,
		.kind = LFXBUF_RING,
		.flags = LFXBUF_FIXED,
		.wake = LFXBUF_WAKE_TICK,
		.tick_ns = 20000000,
	};
	FILE *file = tmpfile();
	struct lfxbuf *ring;
	pthread_t thread;

	if (!file)
		err(EXIT_FAILURE, "cannot create the recording");
	must(lfxbuf_open(&ring, NULL, LFXBUF_CREATE | LFXBUF_CONSUMER, &params), "open");
	thread = start_thread(sound_card, another_handle(ring, LFXBUF_PRODUCER));
	write_to_disk(ring, file);
	pthread_join(thread, NULL);
	lfxbuf_close(ring);
	check_recording(file);
	return fclose(file) ? EXIT_FAILURE : 0;
}
