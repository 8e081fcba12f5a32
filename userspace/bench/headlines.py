# SPDX-License-Identifier: MIT
"""The comparisons that the README shows. Each is of public calls, against the best peer."""

from dataclasses import dataclass

from figures import PLACEMENTS, Cells, Figure, best_peer, comparable, find, number, speedup


@dataclass(frozen=True)
class Headline:
    work: str
    calls: str
    case: str
    impl: str = "lfxbuf"


HEADLINES = (
    Headline("8-byte items through a ring, waiting", "`push`, `pop`",
             "ring-item-waiting-loop-gcc"),
    Headline("the same, only the consumer waiting", "`try_push`, `pop`",
             "ring-item-mixed-loop-gcc"),
    Headline("the same, both ends polling", "`try_push`, `try_pop`", "ring-item-try-loop-gcc"),
    Headline("the same, polling, pauses allowed", "those, after `set_pause`",
             "ring-item-try-loop-gcc", "lfxbuf-pause"),
    Headline("the same, 64 items a call", "`push_many`, `pop_many`", "ring-batch"),
    Headline("a round trip over two rings", "`push`, `pop`", "ring-rtt"),
    Headline("reading the latest 64-byte value", "`read`", "xbuf-read"),
    Headline("writing it, beside a busy reader", "`write`", "xbuf-write-writes"),
    Headline("a mapped queue, 4 writers and 4 takers", "`write_wait`, `take_wait`",
             "mpmc-queue-4:4"),
    Headline("64-byte messages to a subscriber, none lost", "`publish_wait`, `borrow`",
             "topic-rate"),
    Headline("handing over 4 MiB without a copy", "`loan`, `publish_wait`, `borrow`",
             "zero-copy-4m"),
    Headline("a push at 1 kHz with cold caches, p99.9", "`try_push`", "cold-push"),
    Headline("a read, likewise", "`read`", "cold-read"),
    Headline("a publication, likewise", "`loan`, `publish_wait`", "cold-publish"),
)

PEERS = {
    "atomic_queue": "the atomic_queue library",
    "boost": "Boost.Lockfree",
    "cached-cursor": "a textbook ring",
    "ck_ring": "Concurrency Kit's ring",
    "jack": "JACK's ring",
    "moodycamel-mpmc": "moodycamel's ConcurrentQueue",
    "moodycamel-spsc": "moodycamel's ReaderWriterQueue",
    "mutex": "a mutex",
    "rte_ring": "DPDK's ring",
    "seqlock": "a one-writer seqlock",
    "two-lock": "a queue with two mutexes",
    "zeromq": "ZeroMQ",
}


@dataclass(frozen=True)
class Comparison:
    ours: Figure
    peer: Figure

    @property
    def speedup(self) -> float:
        return speedup(self.ours, self.peer)


def compare(headline: Headline, cells: Cells) -> dict[str, Comparison]:
    """By placement, for those in which it was measured."""
    found = {}
    usable = comparable(cells)
    for placement in PLACEMENTS:
        cell = usable.get((headline.case, placement), [])
        ours, peer = find(cell, headline.impl), best_peer(cell)
        if ours and peer:
            found[placement] = Comparison(ours, peer)
    return found


def amount(figure: Figure) -> str:
    return f"{number(figure.value)} {'ns' if figure.is_time else 'M/s'}"


def describe(c: Comparison) -> str:
    verdict = f"**{c.speedup:.2f} ×**" if round(c.speedup, 2) >= 1 else f"{c.speedup:.2f} ×, slower"
    peer = PEERS.get(c.peer.impl, c.peer.impl)
    return f"{verdict}: {amount(c.ours)}; {peer} {amount(c.peer)}"


def table(cells: Cells) -> list[list[str]]:
    titles = {"far": "cores far apart", "near": "cores that share a cache"}
    found = [compare(headline, cells) for headline in HEADLINES]
    seen = [placement for placement in titles if any(placement in row for row in found)]
    rows = [["work", "`lfxbuf_` calls", *(titles[placement] for placement in seen)]]
    for headline, row in zip(HEADLINES, found):
        rows.append([headline.work, headline.calls,
                     *(describe(row[p]) if p in row else "too few runs" for p in seen)])
    return rows
