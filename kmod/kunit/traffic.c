// SPDX-License-Identifier: GPL-2.0
#include <linux/jhash.h>

#include "traffic.h"

/* Every word depends on the writer and the number, and so does the length unless it is fixed. */
struct kt_note {
	u32 writer;
	u32 number; /* from 1 */
	u32 fill[14];
};

#define NOTE sizeof(struct kt_note)

static size_t note_len(const struct kt_party *p, const struct kt_note *note)
{
	if (p->kind->params.flags & LFXBUF_FIXED)
		return NOTE;
	return NOTE - (note->writer + note->number) % ARRAY_SIZE(note->fill) * sizeof(u32);
}

static void note_make(struct kt_note *note, u32 writer, u32 number)
{
	u32 hash = jhash_2words(writer, number, 0);

	note->writer = writer;
	note->number = number;
	for (int i = 0; i < ARRAY_SIZE(note->fill); i++)
		note->fill[i] = hash + i;
}

static bool note_whole(const struct kt_party *p, const struct kt_note *note, size_t len)
{
	struct kt_note expected;

	if (len < offsetof(struct kt_note, fill) || note->writer >= KT_PARTIES)
		return false;
	note_make(&expected, note->writer, note->number);
	return len == note_len(p, note) && !memcmp(note, &expected, len);
}

static void tally(struct kt_tally *t, u64 item)
{
	t->count++;
	t->sum += jhash_2words(item, item >> 32, 1);
}

static void tally_note(struct kt_tally *t, const struct kt_note *note)
{
	tally(t, (u64)note->writer << 32 | note->number);
}

static ssize_t by_write(struct kt_party *p, struct kt_note *note)
{
	return lfxbuf_write(p->writer, note, note_len(p, note));
}

static ssize_t by_try_write(struct kt_party *p, struct kt_note *note)
{
	return lfxbuf_try_write(p->writer, note, note_len(p, note));
}

static ssize_t by_write_batch(struct kt_party *p, struct kt_note *note)
{
	struct lfxbuf_msg msg = lfxbuf_msg_of(note, note_len(p, note));
	int ret = lfxbuf_write_batch(p->writer, &msg, 1, LFXBUF_NOWAIT);

	if (ret < 0)
		return ret;
	tally(&p->numbers, msg.seq);
	return 0;
}

static ssize_t by_exchange(struct kt_party *p, struct kt_note *note)
{
	struct kt_note new = *note;
	size_t len = NOTE;
	int ret = lfxbuf_exchange(p->writer, &new, note_len(p, &new), note, &len);

	if (ret == LFXBUF_REPLACED)
		return len;
	return ret > 0 ? -ENODATA : ret;
}

/* Replaces exactly the value that it read, or the accounts will not balance. */
static ssize_t by_write_if(struct kt_party *p, struct kt_note *note)
{
	struct kt_note new = *note;
	u64 version;
	ssize_t len = lfxbuf_read(p->reader, note, NOTE, &version);
	int err;

	if (len < 0 && len != -EAGAIN)
		return len;
	err = lfxbuf_write_if(p->writer, &new, note_len(p, &new), version);
	return err == -ESTALE ? -EAGAIN : err ?: max_t(ssize_t, len, 0);
}

static ssize_t by_loan(struct kt_party *p, struct kt_note *note)
{
	struct lfxbuf_loan loan;
	int err = lfxbuf_loan(p->writer, &loan);

	if (err)
		return err;
	memcpy(loan.data, note, NOTE);
	return lfxbuf_publish(p->writer, &loan, note_len(p, note));
}

static ssize_t by_reserve(struct kt_party *p, struct kt_note *note)
{
	struct lfxbuf_record record;
	int err = lfxbuf_reserve(p->writer, &record, NOTE);

	if (err)
		return err;
	memcpy(record.data, note, NOTE);
	return lfxbuf_commit(p->writer, &record, note_len(p, note));
}

static ssize_t by_take(struct kt_party *p, struct kt_note *note)
{
	return lfxbuf_take(p->reader, note, NOTE);
}

static ssize_t by_take_batch(struct kt_party *p, struct kt_note *note)
{
	struct lfxbuf_msg msg = lfxbuf_msg_of(note, NOTE);
	ssize_t ret = lfxbuf_take_batch(p->reader, &msg, 1, LFXBUF_NOWAIT);

	return ret < 0 ? ret : msg.len;
}

static ssize_t by_peek(struct kt_party *p, struct kt_note *note)
{
	struct lfxbuf_record record;
	int err = lfxbuf_peek(p->reader, &record);

	if (err)
		return err;
	memcpy(note, record.data, record.len);
	lfxbuf_release(p->reader, &record);
	return record.len;
}

static ssize_t followed(struct kt_party *p, ssize_t len, u64 seq)
{
	if (len >= 0) {
		p->missed += seq - p->seq - 1;
		WRITE_ONCE(p->seq, seq);
	}
	return len;
}

static ssize_t by_read_next(struct kt_party *p, struct kt_note *note)
{
	u64 seq = p->seq;
	ssize_t len = lfxbuf_read_next(p->reader, note, NOTE, &seq, LFXBUF_NOWAIT);

	return followed(p, len, seq);
}

static ssize_t by_read_at(struct kt_party *p, struct kt_note *note)
{
	ssize_t len = lfxbuf_read_at(p->reader, note, NOTE, p->seq + 1);

	return len == -ESTALE ? by_read_next(p, note) : followed(p, len, p->seq + 1);
}

static ssize_t by_read_batch(struct kt_party *p, struct kt_note *note)
{
	struct lfxbuf_msg msg = lfxbuf_msg_of(note, NOTE);
	u64 seq = p->seq;
	ssize_t ret = lfxbuf_read_batch(p->reader, &msg, 1, &seq, LFXBUF_NOWAIT);

	return followed(p, ret < 0 ? ret : msg.len, seq);
}

static ssize_t by_borrow(struct kt_party *p, struct kt_note *note)
{
	struct lfxbuf_borrow m;
	int err = lfxbuf_borrow(p->reader, &m);

	if (err)
		return err;
	memcpy(note, m.data, m.len);
	err = lfxbuf_give_back(p->reader, &m);
	if (err)
		return err;
	return kt_broadcasts(&p->kind->params) ? followed(p, m.len, m.seq) : m.len;
}

#define LOANED_SENDS { by_write, by_loan, by_write_batch }
#define PLAIN_SENDS { by_write, by_try_write, by_write_batch }
#define PLAIN_TAKES { by_take, by_take_batch, by_take }
#define RING_SENDS { by_write, by_reserve, by_write_batch }
#define RING_TAKES { by_take, by_peek, by_take_batch }
/* Only a batch tells the writer its number. */
#define NUMBERED_SENDS { by_write_batch, by_write_batch, by_write_batch }
#define FOLLOWS { by_read_next, by_read_at, by_read_batch }

/* clang-format off */
const struct kt_kind kt_kinds[KT_KINDS] = {
	{ "xbuf", { .kind = LFXBUF_XBUF },
	  { by_exchange, by_try_write, by_write_if }, { by_take, by_take, by_take } },
	/* So large a size leaves two slots to a lane, and readers are often lapped. */
	{ "overwritten xbuf", { .kind = LFXBUF_XBUF, .size = SZ_8K },
	  { by_write, by_loan, by_write }, { by_take, by_take, by_take }, .lossy = true },
	{ "ring", { .kind = LFXBUF_RING, .count = 16 }, RING_SENDS, RING_TAKES },
	{ "fixed ring", { .kind = LFXBUF_RING, .count = 13, .flags = LFXBUF_FIXED },
	  RING_SENDS, RING_TAKES },
	{ "queue", { .kind = LFXBUF_QUEUE, .count = 13 }, PLAIN_SENDS, PLAIN_TAKES },
	{ "ticking queue", { .kind = LFXBUF_QUEUE, .count = 64, .wake = LFXBUF_WAKE_TICK },
	  PLAIN_SENDS, PLAIN_TAKES },
	{ "overwritten queue", { .kind = LFXBUF_QUEUE, .count = 3, .flags = LFXBUF_OVERWRITE },
	  { by_exchange, by_exchange, by_exchange }, PLAIN_TAKES },
	{ "stack", { .kind = LFXBUF_STACK, .count = 13 }, PLAIN_SENDS, PLAIN_TAKES },
	{ "short history", { .kind = LFXBUF_HISTORY, .count = 3 }, NUMBERED_SENDS, FOLLOWS },
	{ "long history", { .kind = LFXBUF_HISTORY, .count = 2048 }, NUMBERED_SENDS, FOLLOWS },
	{ "mapped queue", { .kind = LFXBUF_QUEUE, .count = 13, .flags = LFXBUF_MAPPED },
	  LOANED_SENDS, PLAIN_TAKES },
	{ "topic", { .kind = LFXBUF_TOPIC, .count = 3, .subscribers = KT_PARTIES, .borrows = 1 },
	  LOANED_SENDS, { by_borrow, by_read_next, by_borrow } },
	/* The parties share one seat, so one of them gets each message. */
	{ "lossless topic", { .kind = LFXBUF_TOPIC, .count = 13, .flags = LFXBUF_LOSSLESS,
			      .subscribers = 1, .borrows = KT_PARTIES },
	  LOANED_SENDS, { by_take, by_borrow, by_take_batch } },
};

/* clang-format on */

struct kt_party *kt_parties(struct kunit *test, const struct kt_kind *kind, u32 writers)
{
	struct kt_party *parties = kunit_kcalloc(test, KT_PARTIES, sizeof(*parties), GFP_KERNEL);
	struct lfxbuf_params params = kind->params;
	struct lfxbuf *writer, *reader = NULL;

	KUNIT_ASSERT_NOT_NULL(test, parties);
	params.size = params.size ?: NOTE;
	params.writers = params.kind == LFXBUF_RING ? 1 : writers;
	writer = kt_create_from(test, &params);
	for (u32 id = 0; id < KT_PARTIES; id++) {
		if (!reader || kt_broadcasts(&params))
			reader = kt_reader(test, writer);
		parties[id] = (struct kt_party){
			.kind = kind,
			.writer = writer,
			.reader = reader,
			.id = id,
			.seq = kt_broadcasts(&params) ? kt_seq(reader, 0) : LFXBUF_SEQ_NONE,
		};
	}
	return parties;
}

static int fault(struct kt_party *p, const char *what, int error)
{
	if (!p->fault) {
		p->fault = what;
		p->error = error;
	}
	return -EIO;
}

static ssize_t call(struct kt_party *p, kt_way way, struct kt_note *note)
{
	ssize_t len;

	WRITE_ONCE(p->inside, true);
	len = way(p, note);
	WRITE_ONCE(p->inside, false);

	if (len == -EAGAIN || (len == -EBUSY && kt_is(p->reader, LFXBUF_RING)))
		return len;
	if (len < 0)
		return fault(p, "an error", len);
	return len && !note_whole(p, note, len) ? fault(p, "a torn value", len) : len;
}

static int came_out(struct kt_party *p, struct kt_tally *t, const struct kt_note *note)
{
	if (note->number <= p->last[note->writer] && !kt_is(p->reader, LFXBUF_STACK))
		return fault(p, "a writer's order was broken", note->number);
	p->last[note->writer] = note->number;
	tally_note(t, note);
	return 0;
}

int kt_send(struct kt_party *p)
{
	struct kt_note note, sent;
	ssize_t len;

	note_make(&sent, p->id, p->sent.count + 1);
	note = sent;
	len = call(p, p->kind->send[p->sends++ % ARRAY_SIZE(p->kind->send)], &note);
	if (len < 0)
		return len;
	tally_note(&p->sent, &sent);
	return len ? came_out(p, &p->displaced, &note) : 0;
}

int kt_receive(struct kt_party *p)
{
	struct kt_note note;
	ssize_t len =
		call(p, p->kind->receive[p->receives++ % ARRAY_SIZE(p->kind->receive)], &note);

	if (!len)
		return fault(p, "an empty value", 0);
	return len < 0 ? len : came_out(p, &p->got, &note);
}

static ssize_t looked(struct kt_party *p, ssize_t len, u64 seq)
{
	if (len < 0)
		return len;
	if (kt_age(p->reader, seq) < p->age)
		return fault(p, "a version went back", 0);
	p->age = kt_age(p->reader, seq);
	return len;
}

static ssize_t by_read(struct kt_party *p, struct kt_note *note)
{
	u64 seq = 0;
	ssize_t len = lfxbuf_read(p->reader, note, NOTE, &seq);

	return looked(p, len, seq);
}

static ssize_t by_view(struct kt_party *p, struct kt_note *note)
{
	struct lfxbuf_view view;
	int err = lfxbuf_view(p->reader, &view);

	if (err)
		return err;
	/* A writer may be filling the slot again, which the next call finds out. */
	data_race(memcpy(note, view.data, NOTE));
	err = lfxbuf_validate(p->reader, &view);
	return err == -ESTALE ? -EAGAIN : err ?: looked(p, view.len, view.version);
}

/* Check a value, and leave it there. */
int kt_look(struct kt_party *p)
{
	bool in_place = kt_is(p->reader, LFXBUF_XBUF) && p->receives % 2;
	struct kt_note note;

	return min_t(ssize_t, call(p, in_place ? by_view : by_read, &note), 0);
}

static void add(struct kt_tally *to, const struct kt_tally *t)
{
	to->count += t->count;
	to->sum += t->sum;
}

/* The writes got consecutive numbers, and each reader has them all or knows how many it missed. */
static void audit_history(struct kunit *test, const struct kt_party *parties,
			  const struct kt_tally *sent, const struct lfxbuf_stat *stat)
{
	struct kt_tally numbers = {}, consecutive = {};

	for (const struct kt_party *p = parties; p < parties + KT_PARTIES; p++) {
		add(&numbers, &p->numbers);
		if (!p->receives)
			continue;
		KUNIT_EXPECT_EQ(test, p->got.count + p->missed, sent->count);
		KUNIT_EXPECT_LE(test, p->missed, stat->dropped);
		if (!p->missed)
			KUNIT_EXPECT_EQ(test, p->got.sum, sent->sum);
	}
	for (u64 n = 1; n <= sent->count; n++)
		tally(&consecutive, kt_seq(parties->reader, n));
	/* A topic's loans do not tell their numbers. */
	if (kt_is(parties->reader, LFXBUF_HISTORY))
		KUNIT_EXPECT_EQ(test, numbers.sum, consecutive.sum);
	KUNIT_EXPECT_EQ(test, stat->dropped + stat->fill, sent->count);
}

void kt_audit(struct kunit *test, const struct kt_party *parties)
{
	const struct lfxbuf_stat *stat = kt_stat(test, parties->reader);
	struct kt_tally sent = {}, got = {}, displaced = {};
	u32 kind = stat->params.kind;

	for (const struct kt_party *p = parties; p < parties + KT_PARTIES; p++) {
		KUNIT_ASSERT_NULL_MSG(test, p->fault, "party %u: %s (%d)", p->id, p->fault,
				      p->error);
		add(&sent, &p->sent);
		add(&got, &p->got);
		add(&displaced, &p->displaced);
	}
	KUNIT_EXPECT_GT(test, got.count, 0);
	if (kind != LFXBUF_RING)
		KUNIT_EXPECT_EQ(test, stat->written,
				sent.count + (kind == LFXBUF_XBUF ? got.count : 0));
	if (kind == LFXBUF_QUEUE)
		KUNIT_EXPECT_EQ(test, stat->dropped, displaced.count);

	if (kt_broadcasts(&stat->params)) {
		audit_history(test, parties, &sent, stat);
	} else if (!parties->kind->lossy) {
		KUNIT_EXPECT_EQ(test, got.count + displaced.count, sent.count);
		KUNIT_EXPECT_EQ(test, got.sum + displaced.sum, sent.sum);
	}
}
