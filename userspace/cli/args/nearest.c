// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <sys/param.h>

#include "nearest.h"

#define WORD_MAX 127
#define DISTANCE_MAX 3

static bool same(char a, char b)
{
	return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* The fewest bytes to add, drop, change or swap with a neighbour. Case does not count. */
static size_t edit_distance(const char *a, const char *b)
{
	unsigned char cost[WORD_MAX + 1][WORD_MAX + 1];
	size_t a_len = strlen(a), b_len = strlen(b);

	if (a_len > WORD_MAX || b_len > WORD_MAX)
		return WORD_MAX;
	for (size_t i = 0; i <= a_len; i++) {
		for (size_t j = 0; j <= b_len; j++) {
			int least = (int)(i + j);

			if (i && j) {
				least = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
				least = MIN(least, cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
			}
			if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
				least = MIN(least, cost[i - 2][j - 2] + 1);
			cost[i][j] = (unsigned char)least;
		}
	}
	return cost[a_len][b_len];
}

/* As "pose" is of "robot/pose". */
static bool is_last_part(const char *part, const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash && !strcmp(slash + 1, part);
}

struct nearest nearest_to(const char *typed)
{
	/* A third of a word may be wrong, so a short one is not near every other. */
	return (struct nearest){
		.typed = typed,
		.distance = MIN(strlen(typed) / 3, DISTANCE_MAX) + 1,
	};
}

void consider(struct nearest *nearest, const char *word)
{
	size_t distance =
		is_last_part(nearest->typed, word) ? 1 : edit_distance(nearest->typed, word);

	if (distance < nearest->distance) {
		nearest->distance = distance;
		nearest->best = word;
	}
}
