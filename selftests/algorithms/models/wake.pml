/* SPDX-License-Identifier: MIT */
/*
 * Sleeping and waking, as in <lfxbuf/protocol/wake.h>, kmod/core/{wait,wake}.c, on
 * processors with store buffers. The consumer ends only when it has had every
 * record, so a lost wake-up is a deadlock.
 *
 * It sleeps in a wait call, or with EDGE in edge-triggered epoll. TICK is the
 * other wake mode. The sole writer of an xbuf has one or two CONSUMERS, and with
 * SUCCESSOR another publisher goes on after each that is killed.
 */
#ifndef RECORDS
#define RECORDS 5
#endif
#ifndef CONSUMERS
#define CONSUMERS 1
#endif
#define STREAK 2

mtype = { CURSOR, UNFENCED };

/* Memory, and the stores on their way to it. */
byte cursor;
bool unfenced, waiting;
chan stores = [RECORDS + 2] of { mtype, byte };
byte flag_buffered;

/* The kernel, whose locks order everything. The sets of consumers are bit masks. */
byte queued, woken;
bool timer_on;
byte timer_last;

byte published;
bool finished;

inline wake()
{
	waiting = false;
	woken = woken | queued
}

active proctype memory()
{
	byte v;

end:	do
	:: atomic { stores?CURSOR, v -> cursor = v; v = 0 }
	:: atomic { stores?UNFENCED, v -> unfenced = v; v = 0 }
	:: atomic { flag_buffered & 1 -> waiting = true; flag_buffered = flag_buffered & 2 }
	:: atomic { flag_buffered & 2 -> waiting = true; flag_buffered = flag_buffered & 1 }
	od
}

active proctype publisher()
{
	byte streak;
#ifdef TICK
	bool fenced = false;
#else
	bool fenced = true;
#endif

start:	do
	:: published == RECORDS -> break
	:: published < RECORDS ->
		atomic { published++; stores!CURSOR, published }
		if
		:: goto killed
		:: !fenced && !waiting
		:: fenced || waiting ->
			streak++;
			if
			:: streak == STREAK -> stores!UNFENCED, 1; fenced = false
			:: else
			fi;
#ifndef NO_PUBLISHER_FENCE
			empty(stores);
#endif
			if
			:: waiting ->
				if
				:: !fenced -> stores!UNFENCED, 0
				:: else
				fi;
				fenced = true;
				streak = 0;
				atomic { empty(stores) -> wake() }
			:: else
			fi
		fi
	od;
	/* It keeps its handle, so nothing else comes to the sleeper's help. */
	finished = true;
	goto done;
killed:
	atomic {
		empty(stores) -> unfenced = false; streak = 0;
#ifndef SUCCESSOR
		finished = true;
#endif
#ifndef NO_WAKE_ON_RELEASE
		wake()
#endif
	}
#ifdef SUCCESSOR
#ifndef START_UNFENCED
	fenced = true;
#endif
	goto start;
#endif
done:	skip
}

/* Only the looks that change something are modelled. */
active proctype timer()
{
end:	do
	:: atomic { timer_on && cursor != timer_last -> timer_last = cursor; wake() }
	:: atomic { timer_on && !queued -> timer_on = false }
#ifndef TICK
	:: atomic { timer_on && !waiting && !flag_buffered -> timer_on = false }
#endif
	od
}

inline watch()
{
	atomic { timer_last = (timer_on -> timer_last : cursor); timer_on = true }
}

/* A consumer's bit. Three processes come before them. */
#define me (1 << (_pid - 3))

inline arm()
{
#ifdef TICK
	watch()
#else
	flag_buffered = flag_buffered | me;
#ifndef NO_SLEEPER_FENCE
	!(flag_buffered & me);
#endif
	if
#ifndef NO_RECHECK
	:: unfenced -> watch()
#endif
	:: else -> skip
	fi
#endif
}

#define all_had (finished && had == published)

active [CONSUMERS] proctype consumer()
{
	byte had;

#ifdef EDGE
	atomic { queued = queued | me; woken = woken | me }
	do
	:: atomic { woken & me -> woken = woken & ~me }
#ifdef ARM_ONLY_IF_EMPTY
		if
		:: cursor == had -> arm()
		:: else
		fi;
#else
		arm();
#endif
		do
		:: atomic { cursor != had -> had++ }
		:: else -> break
		od
	:: all_had -> break
	od
#else
	do
	:: atomic { cursor != had -> had++ }
	:: all_had -> break
	:: cursor == had && !all_had ->
		atomic { queued = queued | me; woken = woken & ~me }
		arm();
		if
		:: cursor == had -> woken & me || all_had
		:: else
		fi;
		queued = queued & ~me
	od
#endif
}
