/* SPDX-License-Identifier: MIT */
/*
 * The stack of kmod/algo/stack.h with its free list, against a sequential stack.
 * Each caller pushes or pops at will. The stack starts with one message.
 *
 * A top is generation * 8 + node, and a link is height * 8 + node.
 */
#define COUNT 2
#ifndef CALLERS
#define CALLERS 2
#endif
#ifndef CALLS
#define CALLS 5
#endif
#define NODES (COUNT + CALLERS)

#define STACK 0
#define FREE 1
#define node(w) ((w) % 8)
#define upper(w) ((w) / 8)

#ifdef NO_GENERATION
#define follow(w, n) (n)
#else
#define follow(w, n) ((upper(w) + 1) * 8 + (n))
#endif

byte top[2], link[NODES + 1], data[NODES + 1];
bool ready;

byte calls, depth, model[COUNT];
bool in_use[NODES + 1];

init
{
	byte i;

	atomic {
		for (i : 2 .. NODES - 1) {
			link[i] = i + 1
		}
		top[FREE] = 2;
		top[STACK] = 1;
		link[1] = 8;
		in_use[1] = true;
		data[1] = CALLS + 1;
		model[0] = CALLS + 1;
		depth = 1;
		ready = true
	}
}

inline free_node()
{
	do
	:: seen = top[FREE];
		link[mine] = node(seen);
		atomic {
			if
			:: top[FREE] == seen -> top[FREE] = follow(seen, mine); in_use[mine] = false; break
			:: else
			fi
		}
	od
}

inline push()
{
	do
	:: atomic { seen = top[FREE]; assert(node(seen)) } /* there is always a spare */
		below = link[node(seen)];
		atomic {
			if
			:: top[FREE] == seen ->
				top[FREE] = follow(seen, node(below));
				mine = node(seen);
				assert(!in_use[mine]);
				in_use[mine] = true;
				break
			:: else
			fi
		}
	od;
	atomic { link[mine] = 0; data[mine] = value }
	do
	:: seen = top[STACK];
		below = (node(seen) -> upper(link[node(seen)]) : 0);
		if
		:: below < COUNT ->
			link[mine] = (below + 1) * 8 + node(seen);
			atomic {
				if
				:: top[STACK] == seen ->
					top[STACK] = follow(seen, mine);
					assert(below == depth);
					model[depth] = value;
					depth++;
					mine = 0;
					break
				:: else
				fi
			}
		:: else ->
			atomic {
				if
				:: top[STACK] == seen -> assert(depth == COUNT); break
				:: else
				fi
			}
		fi
	od
}

inline pop()
{
	do
	:: atomic { seen = top[STACK]; assert(!node(seen) == !depth) }
		if
		:: !node(seen) -> break
		:: else ->
			value = data[node(seen)];
			below = link[node(seen)];
			atomic {
				if
				:: top[STACK] == seen ->
					top[STACK] = follow(seen, node(below));
					depth--;
					assert(value == model[depth]);
					model[depth] = 0;
					mine = node(seen);
					break
				:: else
				fi
			}
		fi
	od
}

active [CALLERS] proctype caller()
{
	byte seen, below, mine, value;

	ready;
	do
	:: calls == CALLS -> break
	:: atomic { calls < CALLS -> calls++; value = calls }
		if
		:: push()
		:: pop()
		fi;
		if
		:: mine -> free_node()
		:: else
		fi;
		atomic { seen = 0; below = 0; mine = 0; value = 0 }
	od
}
