/* SPDX-License-Identifier: MIT */
/*
 * The service of <lfxbuf/protocol/{call,service}.h> and kmod/algo/parties.h. A client begins,
 * sends, looks at and ends its calls at will. A server accepts, and replies. Either can die at
 * any step; the module's sweep follows, and a successor gets the same number.
 *
 * A word is generation * 64 + state * 8 + server * 4 + client. Requests are numbered as they are
 * begun, and an answer is its request's number. A client's first look for a server only saves
 * work, and is left out. With SERVERS=0 nothing is sent, which leaves room for more clients.
 */
#ifndef COUNT
#define COUNT 2
#endif
#ifndef CLIENTS
#define CLIENTS 1
#endif
#ifndef SERVERS
#define SERVERS 1
#endif
#ifndef REQUESTS
#define REQUESTS 2
#endif
#ifndef SENDS
#define SENDS (SERVERS -> REQUESTS : 0)
#endif
#ifndef CLIENT_DEATHS
#define CLIENT_DEATHS 0
#endif
#ifndef SERVER_DEATHS
#define SERVER_DEATHS 0
#endif

#define IDLE 0
#define FILLING 1
#define REQUESTED 2
#define WORKING 3
#define ABANDONED 4
#define NOT_RUN 5
#define LOST 6
#define ANSWERED 7

#define state(w) ((w) / 8 % 8)
#define client(w) ((w) % 4)
#define server(w) ((w) / 4 % 2)
#define in_state(w, s) ((w) + ((s) - state(w)) * 8)
#define was_accepted(w) (state(w) >= WORKING && state(w) != NOT_RUN)
#define client_holds(w) (state(w) != IDLE && state(w) != ABANDONED && client(w) == me)
#define server_holds(w) ((state(w) == WORKING || state(w) == ABANDONED) && server(w) == me)

#ifdef NO_GENERATION
#define next(w) 0
#else
#define next(w) (((w) / 64 + 1) * 64)
#endif
#ifdef WITHDRAW_IN_PLACE
#define withdrawn(w) in_state(w, FILLING)
#else
#define withdrawn(w) (in_state(w, FILLING) + 64)
#endif

#define only(n) (1 << (n))
#define all(n) (only(n) - 1)

short word[COUNT];
byte ticket[COUNT], request[COUNT], response[COUNT];
byte reach, tickets, servers = SERVERS;
bool registry_locked;

/* What really happened. The sets of requests, of calls and of parties are bit masks. */
byte begun, sends, client_deaths, server_deaths, finished;
byte doomed_clients, doomed_servers;
byte ran, never_runs;
byte in_use, offered;
byte sent;		/* the offers whose client has taken its last step */
byte earlier[COUNT];	/* those of them that were there when its client set out to send */
byte owner[COUNT];	/* the request that the call was claimed for */
byte never_full;	/* the clients that are looking, and have had a free call all the while */
byte never_empty;	/* likewise the servers, and a request */
byte k;

/* Follows each change of word i, in the same step. */
inline note_step()
{
	in_use = (state(word[i]) == IDLE -> in_use & ~only(i) : in_use | only(i));
	offered = (state(word[i]) == REQUESTED -> offered | only(i) : offered & ~only(i));
	sent = sent & offered;
	for (k : 0 .. COUNT - 1) {
		earlier[k] = earlier[k] & offered
	}
	k = 0;
	never_full = (in_use == all(COUNT) -> 0 : never_full);
	never_empty = (offered -> never_empty : 0);
	if
	:: state(word[i]) == IDLE -> request[i] = 0; response[i] = 0; owner[i] = 0; earlier[i] = 0
	:: else
	fi
}

inline forget()
{
	i = 0; seen = 0; limit = 0; sum = 0; before = 0; tries = 0; id = 0
}

/* Whoever finishes holds nothing, so the last finds every call idle. */
inline finish()
{
	finished++;
	assert(finished < CLIENTS + SERVERS || !in_use)
}

inline claim()
{
	do
	:: atomic { limit = reach; sum = 0; i = 0 }
		do
		:: i == COUNT -> break
		:: atomic { i < COUNT -> seen = word[i]; sum = sum + seen }
#if SERVERS
			reach = (i >= limit && reach == i -> i + 1 : reach);
#endif
			if
			:: d_step {
				state(seen) == IDLE && word[i] == seen;
				mine[i] = in_state(seen, FILLING) + me;
				word[i] = mine[i];
				note_step();
				owner[i] = id
			}
				break
			:: d_step { state(seen) != IDLE || word[i] != seen; seen = 0; i++ }
			fi
		od;
		atomic {
			if
			:: i < COUNT -> request[i] = id; break
#ifdef TRUST_SECOND_PASS
			:: i == COUNT && tries ->
#else
			:: i == COUNT && tries && sum == before ->
#endif
				assert(!(never_full & only(me)));
				break
			:: else -> tries = 1; before = sum
			fi
		}
	od
}

inline send()
{
	ticket[i] = id;
	d_step {
		assert(word[i] == mine[i]);
		mine[i] = in_state(mine[i], REQUESTED);
		never_runs = never_runs & ~only(owner[i]);
		word[i] = mine[i];
		note_step()
	}
#ifndef ONE_LOOK
	if
	:: servers
	:: !servers ->
		atomic {
			if
#ifdef WITHDRAW_BLINDLY
			:: true ->
#else
			:: word[i] == mine[i] ->
#endif
				assert(!(ran & only(owner[i])));
				never_runs = never_runs | only(owner[i]);
				mine[i] = withdrawn(mine[i]);
				word[i] = mine[i];
				note_step()
			:: else
			fi
		}
	fi;
#endif
	atomic {
		tickets = (state(mine[i]) == FILLING -> tickets : tickets + 1);
		sent = sent | only(i) & offered;
		assert(!sent || servers || registry_locked)
	}
}

/* The client learns whether the request ran. That is the truth, and stays so. */
inline leave()
{
	do
	:: atomic {
		seen = word[i];
		assert(client_holds(seen) && tries < 3);
		assert(state(seen) != ANSWERED || response[i] == owner[i]);
		tries++
	}
		if
		:: d_step {
			word[i] == seen;
			assert(!(ran & only(owner[i])) == !was_accepted(seen));
			never_runs = never_runs | only(owner[i]) & ~ran;
#ifdef IDLE_WORKING
			word[i] = next(seen);
			note_step();
#else
			word[i] = (state(seen) == WORKING -> in_state(seen, ABANDONED) :
							     next(seen));
			note_step();
#endif
			mine[i] = 0;
			seen = 0;
			tries = 0
		}
			break
		:: word[i] != seen
		fi
	od
}

/* COUNT is at most 3. */
#define holds_any (mine[0] || mine[COUNT / 2] || mine[COUNT - 1])

inline pick_held()
{
	if
	:: mine[0] -> i = 0
	:: mine[COUNT / 2] -> i = COUNT / 2
	:: mine[COUNT - 1] -> i = COUNT - 1
	fi
}

active [CLIENTS] proctype caller()
{
	byte me = _pid, i, limit, tries, id;
	short mine[COUNT], seen, sum, before;

again:	{
		do
		:: atomic {
			begun < REQUESTS;
			begun++;
			id = (SERVERS -> begun : 0);
			never_full = never_full | (in_use == all(COUNT) -> 0 : only(me))
		}
			claim();
			atomic { never_full = never_full & ~only(me); forget() }
		:: atomic {
			sends < SENDS && holds_any;
			pick_held();
			if
			:: state(mine[i]) == FILLING -> earlier[i] = sent; id = tickets; sends++
			:: else -> i = 0; goto again
			fi
		}
			send();
			atomic { forget() }
		:: atomic { holds_any; pick_held() }
			leave();
			i = 0
		:: atomic { begun == REQUESTS && !holds_any -> finish(); goto done }
		od
	} unless atomic {
		doomed_clients & only(me);
		doomed_clients = doomed_clients & ~only(me);
		never_full = never_full & ~only(me);
		for (i : 0 .. COUNT - 1) {
			mine[i] = 0
		}
		forget()
	}

#ifndef NO_CLIENT_SWEEP
	for (i : 0 .. COUNT - 1) {
		if
		:: client_holds(word[i]) -> leave()
		:: else
		fi
	}
#endif
	atomic { forget(); goto again }
done:	skip
}

/* Afterwards call i has the oldest request, and seen its word; or seen is 0. */
inline scan()
{
	atomic { limit = reach; sum = limit; at = 0; i = 0; seen = 0 }
	do
	:: atomic { at == limit -> at = 0; limit = 0; id = 0; break }
	:: atomic {
		at < limit;
		sum = sum + word[at];
		if
		:: state(word[at]) == REQUESTED -> other = word[at]
		:: else -> at++
		fi
	}
		atomic {
			if
			:: other && (!seen || ticket[at] < id) ->
				id = ticket[at]; i = at; seen = other; at++
			:: else -> at = (other -> at + 1 : at)
			fi;
			other = 0
		}
	od
}

inline accept()
{
#ifndef ONE_SCAN
	scan();
#endif
	do
	:: atomic { before = sum; last = seen; last_at = i }
		scan();
		atomic {
#ifdef ONE_SCAN
			before = sum; last = seen; last_at = i;
#endif
#ifdef TRUST_EMPTY_SCAN
			before = sum;
#endif
			if
			:: !seen && sum == before -> assert(!(never_empty & only(me))); break
			:: seen && seen == last && i == last_at && word[i] == seen ->
				d_step {
					assert(!((ran | never_runs) & only(owner[i])));
					assert(!earlier[i]);
					ran = ran | only(owner[i]);
					work[i] = owner[i];
					mine[i] = in_state(seen, WORKING) + me * 4;
					word[i] = mine[i];
					note_step()
				}
				break
			:: else
			fi
		}
	od
}

/* The word was in seen when the server held the call. */
inline end_work(outcome)
{
	if
	:: d_step {
		word[i] == in_state(seen, WORKING);
		word[i] = in_state(seen, outcome);
		note_step()
	}
	:: word[i] != in_state(seen, WORKING) ->
		d_step {
			assert(word[i] == in_state(seen, ABANDONED));
			word[i] = next(seen);
			note_step()
		}
	fi
}

inline fail_requests()
{
	for (i : 0 .. COUNT - 1) {
		seen = word[i];
		d_step {
			if
			:: state(seen) == REQUESTED && word[i] == seen ->
				word[i] = in_state(seen, NOT_RUN);
				note_step()
			:: else
			fi;
			seen = 0
		}
	}
}

inline count_out()
{
#ifdef FAIL_FIRST
	atomic { !registry_locked -> registry_locked = true }
	if
	:: servers == 1 -> fail_requests()
	:: else
	fi;
	servers--;
#else
	atomic { !registry_locked -> registry_locked = true; servers-- }
	if
	:: !servers -> fail_requests()
	:: else
	fi;
#endif
	atomic { registry_locked = false; assert(!sent || servers); forget() }
}

inline forget_scans()
{
	never_empty = never_empty & ~only(me);
	at = 0; last_at = 0; last = 0; other = 0;
	forget()
}

#if SERVERS
active [SERVERS] proctype answerer()
{
	byte me = _pid - CLIENTS, i, limit, tries, id, at, last_at, work[COUNT];
	short mine[COUNT], seen, sum, before, last, other;

again:	{
		do
		:: never_empty = never_empty | (offered -> only(me) : 0);
			accept();
			atomic { forget_scans() }
		:: atomic {
			holds_any;
			pick_held();
			assert(request[i] == work[i]);
			response[i] = work[i];
			seen = mine[i]
		}
			end_work(ANSWERED);
			atomic { mine[i] = 0; work[i] = 0; forget() }
		:: atomic { finished >= CLIENTS && !holds_any -> finish(); goto done }
		od
	} unless atomic {
		doomed_servers & only(me);
		doomed_servers = doomed_servers & ~only(me);
		for (i : 0 .. COUNT - 1) {
			mine[i] = 0;
			work[i] = 0
		}
		forget_scans()
	}

	for (i : 0 .. COUNT - 1) {
		seen = word[i];
		if
#ifdef KEEP_ABANDONED
		:: server_holds(seen) && state(seen) == WORKING -> end_work(LOST)
#else
		:: server_holds(seen) -> end_work(LOST)
#endif
		:: else
		fi
	}
	count_out();
	atomic { !registry_locked -> servers++; goto again }
done:	skip
}
#endif

inline doom(deaths, doomed, party)
{
	deaths++;
	doomed = doomed | only(party)
}

active proctype killer()
{
end:	do
	:: d_step { client_deaths < CLIENT_DEATHS; doom(client_deaths, doomed_clients, 0) }
	:: d_step { server_deaths < SERVER_DEATHS; doom(server_deaths, doomed_servers, 0) }
#if SERVERS > 1
	:: d_step { server_deaths < SERVER_DEATHS; doom(server_deaths, doomed_servers, 1) }
#endif
	od
}
