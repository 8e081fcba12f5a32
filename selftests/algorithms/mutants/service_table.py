# SPDX-License-Identifier: MIT
"""Mutants of the service: its barriers, steps and checks, the module's sweeps, and the wakes."""

from mutant import Mutant, Test, algo, drop, grant, omit, scenario, uapi, weaken

CALL = uapi("call")
SERVICE = uapi("service")
PARTIES = algo("parties")
CLIENT = "userspace/lib/kinds/service_client.c"
SERVER = "userspace/lib/kinds/service_server.c"

COUNT_UNANSWERED = "lfx_add(&s->head->unanswered, 1)"
NOISE = Test("sanitize-asan", "noise-service")


def play(name: str) -> Test:
    return scenario(f"service-{name}")


def death(name: str) -> Test:
    return scenario(f"death-service-{name}")


BARRIERS = [
    weaken(SERVICE, "call-room", "acquire", "service-full-moved"),
    weaken(SERVICE, "call-claim", "cas-release", "service-full-moved"),
    weaken(SERVICE, "call-accept", "cas-release", "service-empty-servers"),
    weaken(SERVICE, "call-request", "cas-release", "service-call"),
    weaken(SERVICE, "call-scan", "acquire", "service-order"),
    weaken(CALL, "call-reply", "cas-release", "service-call"),
    weaken(SERVICE, "call-outcome", "acquire", "service-call"),
    weaken(SERVICE, "call-finish", "cas-release", "service-reuse-finished"),
    weaken(CALL, "call-leave", "cas-release", "service-reuse-unsent"),
    weaken(CALL, "call-discard", "cas-release", "service-reuse-abandoned"),
    weaken(SERVICE, "servers-load", "fence-after-cas", "service-last-server"),
    weaken(PARTIES, "servers-store", "fence", "service-last-server"),
]

SPARE = [
    # The word that is swapped was loaded with acquire order.
    weaken(SERVICE, "call-claim", "cas-acquire"),
    weaken(SERVICE, "call-accept", "cas-acquire"),
    # The caller holds the call, or has no more use for its bytes.
    weaken(SERVICE, "call-request", "cas-acquire"),
    weaken(SERVICE, "call-finish", "cas-acquire"),
    weaken(CALL, "call-reply", "cas-acquire"),
    weaken(CALL, "call-leave", "cas-acquire"),
    weaken(CALL, "call-discard", "cas-acquire"),
    # To fool two passes in a row takes more preemptions than a scenario has. The model sees it,
    # with TRUST_SECOND_PASS.
    grant("service-full-compares-no-sums", SERVICE, "sum == before", scenario("*"),
          anchor="int lfx_client_claim("),
]

STEPS = [
    Mutant("service-has-no-generation", CALL, "BITS) + 1) <<", "BITS) + 0) <<", play("aba")),
    Mutant("service-withdrawal-keeps-generation", SERVICE, " + (1ULL << LFXBUF_CALL_BITS)", "",
           play("order-withdrawn")),
    grant("service-claim-is-not-checked", SERVICE, "lfx_cas(&call->word, word, held->word)",
          play("reuse-unsent")),
    drop("service-claims-a-call-in-use", SERVICE, "lfx_call_state(word) != LFXBUF_CALL_IDLE",
         play("reuse-unsent")),
    drop("service-reach-stays", SERVICE, "i >= reach", play("empty")),
    grant("service-full-after-one-pass", SERVICE, "tries && sum == before", play("full")),
    omit("service-takes-no-ticket", SERVICE,
         "lfx_store(&call->ticket, lfx_load(&s->head->tickets))", play("order-reversed")),
    omit("service-tickets-stand-still", SERVICE, "lfx_add(&s->head->tickets, 1)",
         play("order-reversed")),
    omit("service-request-has-no-length", SERVICE, "lfx_store(&call->len, len)", play("call")),
    drop("service-looks-once-for-a-server", SERVICE, "!lfx_service_has_server(s)",
         play("last-server"), anchor="* [servers-load] "),
    grant("service-withdrawal-is-not-checked", SERVICE,
          "lfx_cas(&call->word, requested, withdrawn)", play("next-server")),
    Mutant("service-scans-once", SERVICE, "before = scan;\n\t\tscan = lfx_server_scan(s);",
           "before = scan = lfx_server_scan(s);", play("order")),
    grant("service-empty-compares-no-sums", SERVICE, "scan.sum == before.sum", play("empty")),
    drop("service-scans-agree-on-any-call", SERVICE, "scan.oldest.index != before.oldest.index",
         play("order-same-word")),
    drop("service-scans-agree-on-any-word", SERVICE, "scan.oldest.word != before.oldest.word",
         play("order-same-call")),
    grant("service-accept-is-not-checked", SERVICE,
          "lfx_cas(&call->word, scan.oldest.word, held->word)", play("order-servers")),
    Mutant("service-accept-names-no-server", SERVICE, "server << LFX", "0 << LFX",
           play("other-server")),
    drop("service-outcome-comes-early", SERVICE, "lfx_call_is_pending(word)", play("call")),
    omit("service-answer-is-not-collected", CLIENT, "lfx_client_collect(&client->service, &held)",
         play("wake-poll")),
    omit("service-call-is-not-finished", CLIENT, "lfx_client_finish(s, held)", play("call")),
    omit("service-reply-has-no-length", SERVER, "lfx_store(&header->len, len)", play("call")),
    Mutant("service-error-is-an-answer", SERVER, "LFXBUF_CALL_ERROR", "LFXBUF_CALL_ANSWERED",
           play("errors")),
]

LEAVING = [
    drop("service-leaver-idles-a-working-call", CALL,
         "lfx_call_state(word) == LFXBUF_CALL_WORKING", death("client"),
         anchor="static inline int lfx_client_leave("),
    Mutant("service-leaver-tries-twice", CALL, "LFX_CALL_TRIES 3", "LFX_CALL_TRIES 2",
           play("give-up")),
    Mutant("service-abandoned-call-stays", CALL, "abandoned, lfx_call_next(held))",
           "abandoned, abandoned)", play("give-up")),
    grant("service-failed-request-was-accepted", CALL,
          "lfx_call_state(word) != LFXBUF_CALL_NOT_RUN", play("last-server-call")),
    grant("service-client-holds-what-it-abandoned", CALL, "state != LFXBUF_CALL_ABANDONED",
          death("client")),
    grant("service-client-holds-any-call", CALL, "lfx_call_client(word) == client",
          death("client-beside")),
    grant("service-server-holds-any-call", CALL, "lfx_call_server(word) == server",
          play("other-server")),
    drop("service-server-forgets-abandoned-calls", CALL, "state == LFXBUF_CALL_ABANDONED",
         play("both-leave")),
    omit("service-dead-client-is-not-swept", PARTIES, "lfx_client_leave(s, call, word)",
         death("client")),
    drop("service-dead-server-is-not-swept", PARTIES, "lfx_server_holds(word, server)",
         death("server")),
    Mutant("service-lost-call-was-not-run", PARTIES, "word, LFXBUF_CALL_LOST)",
           "word, LFXBUF_CALL_NOT_RUN)", death("last-server")),
    Mutant("service-requests-outlast-the-servers", PARTIES, "if (servers)", "if (true)",
           death("last-server")),
    Mutant("service-any-server-is-the-last", PARTIES, "if (servers)", "if (false)",
           play("server-stays")),
    Mutant("service-timeout-hides-that-it-ran", CLIENT, "? -EINPROGRESS : err", "? err : err",
           play("call")),
    Mutant("service-lost-call-cannot-have-run", CLIENT, "EINPROGRESS, ECONNRESET,", "EINPROGRESS,",
           death("server")),
    drop("service-long-answer-is-not-dropped", CLIENT, "ret == -ENOBUFS", play("short-room")),
]

COPIES = [
    grant("service-copy-ends-another-call", CALL, "lfx_call_is_same(word, held)", play("copies")),
    drop("service-copy-is-sent-again", CLIENT,
         "lfx_load(&lfx_call_at(&client->service, held.index)->word) != held.word",
         play("copies")),
    grant("service-copy-answers-another-call", SERVER, "lfx_call_is_same(held->word, call->tag)",
          play("copies")),
    grant("service-replies-twice", SERVER, "lfx_server_holds(held->word, (*server)->number)",
          play("copies")),
]

COUNTS = [
    omit("service-giving-up-is-not-counted", CALL, COUNT_UNANSWERED, play("give-up")),
    omit("service-lost-call-is-not-counted", PARTIES, COUNT_UNANSWERED, play("both-leave"),
         anchor="void lfx_server_sweep("),
    omit("service-failed-request-is-not-counted", PARTIES, COUNT_UNANSWERED, play("last-server"),
         anchor="void lfx_service_set_servers("),
    omit("service-refusal-is-not-counted", CLIENT, "lfx_add(&client->service.head->refused, 1)",
         play("limit")),
    grant("service-client-has-no-limit", CLIENT, "count < h->info.params.in_flight",
          play("limit")),
    omit("service-refused-call-stays-in-flight", CLIENT, "uncount_call(client)",
         play("no-server"), anchor="static int begin("),
    omit("service-ended-call-stays-in-flight", CLIENT, "uncount_call(client)", play("limit"),
         anchor="static void after_leaving("),
]

WAKES = [
    omit("service-request-wakes-nobody", CLIENT, "lfx_service_wake(h, LFXBUF_SIDE_WRITERS)",
         play("wake-call")),
    omit("service-room-wakes-nobody", CLIENT, "lfx_service_wake(h, LFXBUF_SIDE_READERS)",
         play("wake-room")),
    omit("service-discarded-reply-wakes-nobody", SERVER,
         "lfx_service_wake(h, LFXBUF_SIDE_READERS)", play("wake-room-abandoned")),
    omit("service-answer-wakes-nobody", SERVER, "lfx_service_wake(h, LFXBUF_SIDE_CLIENT + client)",
         play("wake-call")),
    Mutant("service-answer-wakes-another", SERVER, "LFXBUF_SIDE_CLIENT + client",
           "LFXBUF_SIDE_CLIENT", play("wake-clients")),
    drop("service-waits-for-room-without-a-server", PARTIES, "!lfx_service_has_server(s)",
         play("wake-no-server")),
    grant("service-any-client-has-the-news", PARTIES, "lfx_client_holds(word, client)",
          play("wake-poll"), anchor="bool lfx_client_has_news("),
]

BOUNDS = [
    grant("service-trusts-a-length", CALL, "len < s->size", NOISE),
    grant("service-trusts-the-reach", CALL, "reach < s->count", NOISE),
    grant("service-trusts-a-clients-number", SERVER, "client < h->info.params.clients", NOISE),
    drop("service-trusts-a-state", SERVICE,
         "state < LFXBUF_CALL_NOT_RUN || state > LFXBUF_CALL_ERROR", NOISE),
    omit("service-trusts-an-errors-text", CLIENT, "error->text[sizeof(error->text) - 1] = '\\0'",
         NOISE),
]

MUTANTS = BARRIERS + STEPS + LEAVING + COPIES + COUNTS + WAKES + BOUNDS
