// SPDX-License-Identifier: MIT
/* Usage: cxx_layer [PATTERN]. Runs the tests of <lfxbuf.hpp> whose names match. */
#include <sys/wait.h>

#include "../../harness/tap/tap.h"
#include "test.hpp"

/* The tests are in headers, since each further file to compile and to lint takes seconds. */
#include "basics.hpp"
#include "errors.hpp"
#include "generated.hpp"
#include "generated_service.hpp"
#include "loans.hpp"
#include "losses.hpp"
#include "many.hpp"
#include "presence.hpp"
#include "programs.hpp"
#include "receive.hpp"
#include "service.hpp"
#include "times.hpp"
#include "topic.hpp"

static const test *first_test;
static const test **last_link = &first_test;
static bool passed;

unsigned long allocations;

/* This is linked in place of the C library's malloc(). */
extern "C" void *__libc_malloc(size_t size);
extern "C" void *malloc(size_t size) noexcept
{
	__atomic_add_fetch(&allocations, 1, __ATOMIC_RELAXED);
	return __libc_malloc(size);
}

test::test(const char *title, void (*body)()) noexcept : name(title), run(body)
{
	*last_link = this;
	last_link = &next;
}

void expect(bool holds, const char *text, int line)
{
	if (!holds) {
		printf("# line %d: expected %s\n", line, text);
		passed = false;
	}
}

void expect_text(const std::string &actual, const char *pattern, int line)
{
	if (fnmatch(pattern, actual.c_str(), FNM_NOESCAPE)) {
		printf("# line %d: expected \"%s\", got \"%s\"\n", line, pattern, actual.c_str());
		passed = false;
	}
}

template <class Fn>
static void run_caught(Fn fn)
{
	passed = true;
	try {
		fn();
	} catch (const std::exception &error) {
		printf("# threw: %s\n", error.what());
		passed = false;
	}
}

int in_child(void (*body)(void *), void *arg)
{
	int status = -1;

	fflush(stdout);

	pid_t child = fork();

	if (!child) {
		run_caught([&] { body(arg); });
		fflush(stdout);
		_exit(!passed);
	}
	if (child > 0)
		waitpid(child, &status, 0);
	return status;
}

int main(int argc, char **argv)
{
	for (const test *each = first_test; each; each = each->next) {
		if (!tap_chosen(argc > 1 ? argv[1] : nullptr, each->name))
			continue;
		run_caught(each->run);
		tap_result(passed, each->name);
	}
	return tap_finish();
}
