// SPDX-License-Identifier: MIT
/* A read-modify-write: threads keep statistics in one xbuf, with no lock and no lost update. */
#include "example.h"

#define THREADS 4
#define SAMPLES 10000 /* from each thread */

struct totals {
	uint64_t count, sum;
};

/* This runs again if another writer came between, so it changes nothing but @value. */
static ssize_t add_sample(void *value, ssize_t len, size_t size, void *sample)
{
	struct totals *totals = value;

	if (size < sizeof(*totals))
		return -ENOBUFS;
	if (len == -EAGAIN)
		*totals = (struct totals){ 0 };
	else if (len != sizeof(*totals))
		return -EBADMSG;
	totals->count++;
	totals->sum += *(uint64_t *)sample;
	return sizeof(*totals);
}

static void *contribute(void *h)
{
	for (uint64_t sample = 1; sample <= SAMPLES; sample++) {
		struct totals totals;
		ssize_t ret;

		/* After too many lost races the call gives up, having changed nothing. */
		do
			ret = lfxbuf_update(h, &totals, sizeof(totals), add_sample, &sample);
		while (ret == -ETIME);
		must(ret, "update");
	}
	lfxbuf_close(h);
	return NULL;
}

int main(void)
{
	const struct lfxbuf_params params = { .size = sizeof(struct totals) };
	pthread_t threads[THREADS];
	struct totals totals = { 0 };
	struct lfxbuf *h;

	must(lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_ALL_RIGHTS, &params), "open");
	/* A mapped writer belongs to one thread, so each gets a handle. */
	for (int i = 0; i < THREADS; i++)
		threads[i] = start_thread(contribute, another_handle(h, LFXBUF_ALL_RIGHTS));
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);

	must(lfxbuf_read(h, &totals, sizeof(totals), NULL), "read");
	lfxbuf_close(h);
	if (totals.count != THREADS * SAMPLES || totals.sum != totals.count * (SAMPLES + 1) / 2)
		errx(EXIT_FAILURE, "an update was lost");
	printf("%d threads made %d updates, and none was lost\n", THREADS, THREADS * SAMPLES);
	return 0;
}
