// SPDX-License-Identifier: MIT
/* Picks cases, interleaves their runs, and prints the figures. */
#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <getopt.h>
#include <sched.h>
#include <sstream>
#include <random>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../selftests/harness/tap/tap.h"
#include "tally.hpp"

static const char usage[] = "usage: bench [OPTION]... [PREFIX]...\n"
			    "Runs the cases whose names start with a PREFIX, or all.\n"
			    "  --impl A,B     only these implementations\n"
			    "  --without A,B  all implementations but these\n"
			    "  --runs N       runs of each (the case's own)\n"
			    "  --ms N         milliseconds a run (the case's own)\n"
			    "  --cpus A,B     the two cores (the last two allowed)\n"
			    "  --json         print JSON lines\n"
			    "  --none-ok      succeed even if nothing is picked\n"
			    "  --check        run each once, briefly, and print TAP\n"
			    "  --list         name the cases and implementations\n";

constexpr unsigned int CHECK_MS = 5;
constexpr unsigned int WARM_UP_MS = 300;
constexpr unsigned int MAX_EXTRA_ROUNDS = 20;
/* A run that is this late has lost an item, and will wait for it for ever. */
constexpr unsigned int WATCHDOG_SECONDS = 60;

struct options {
	std::vector<std::string> prefixes;
	std::vector<std::string> implementations;
	std::vector<std::string> left_out;
	unsigned int runs = 0;
	unsigned int ms = 0;
	int json = 0;
	int list = 0;
	int none_ok = 0;
};

static std::vector<std::string> split(const char *list)
{
	std::vector<std::string> words;
	std::istringstream stream(list);

	for (std::string word; getline(stream, word, ',');)
		words.push_back(word);
	return words;
}

static int parse_number(const char *option, const char *text, int min, int max)
{
	char *end;
	const long number = strtol(text, &end, 10);

	if (end == text || *end || number < min || number > max)
		fail("%s takes a number from %d to %d", option, min, max);
	return int(number);
}

static void parse_cpus(const char *list)
{
	const std::vector<std::string> words = split(list);

	if (words.size() != 2)
		fail("--cpus takes two numbers, such as 2,3");
	for (int i = 0; i < 2; i++)
		settings.cpus[i] = parse_number("--cpus", words[i].c_str(), 0, CPU_SETSIZE - 1);
}

/* The last two, since the first takes most interrupts. */
static void default_cpus()
{
	cpu_set_t allowed;
	int found = 0;

	if (sched_getaffinity(0, sizeof(allowed), &allowed))
		fail_errno("sched_getaffinity", errno);
	for (int cpu = CPU_SETSIZE - 1; cpu >= 0 && found < 2; cpu--)
		if (CPU_ISSET(cpu, &allowed))
			settings.cpus[found++] = cpu;
	if (found < 2)
		settings.cpus[1] = settings.cpus[0];
}

static options parse_options(int argc, char **argv)
{
	options opts;
	const option known[] = {
		{ "impl", required_argument, nullptr, 'i' },
		{ "without", required_argument, nullptr, 'w' },
		{ "runs", required_argument, nullptr, 'r' },
		{ "ms", required_argument, nullptr, 'm' },
		{ "cpus", required_argument, nullptr, 'p' },
		{ "json", no_argument, &opts.json, 1 },
		{ "none-ok", no_argument, &opts.none_ok, 1 },
		{ "check", no_argument, &settings.checking, 1 },
		{ "list", no_argument, &opts.list, 1 },
		{ "help", no_argument, nullptr, 'h' },
		{},
	};
	int letter;

	default_cpus();
	while ((letter = getopt_long(argc, argv, "", known, nullptr)) != -1) {
		switch (letter) {
		case 'i':
			opts.implementations = split(optarg);
			break;
		case 'w':
			opts.left_out = split(optarg);
			break;
		case 'r':
			opts.runs = parse_number("--runs", optarg, 1, 1000);
			break;
		case 'm':
			opts.ms = parse_number("--ms", optarg, 1, 600000);
			break;
		case 'p':
			parse_cpus(optarg);
			break;
		case 0: /* getopt_long() has set a flag */
			break;
		case 'h':
			fputs(usage, stdout);
			exit(0);
		default:
			fail("--help lists the options");
		}
	}
	opts.prefixes.assign(argv + optind, argv + argc);
	if (opts.prefixes.empty())
		opts.prefixes.emplace_back();
	return opts;
}

static bool wanted(const options &opts, const bench_case &c)
{
	return std::any_of(opts.prefixes.begin(), opts.prefixes.end(),
			   [&](const std::string &prefix) { return c.name.rfind(prefix, 0) == 0; });
}

static bool wanted(const options &opts, const implementation &impl)
{
	const std::vector<std::string> &names = opts.implementations;

	if (std::count(opts.left_out.begin(), opts.left_out.end(), impl.name))
		return false;
	return names.empty() || std::count(names.begin(), names.end(), impl.name);
}

static std::vector<bench_case> select_cases(const options &opts)
{
	std::vector<bench_case> cases;

	for (auto *family = case_family::first; family; family = family->next) {
		for (const bench_case &c : family->build()) {
			bench_case picked = { c.name, c.unit, c.ms, c.runs, {} };

			for (const implementation &impl : c.implementations)
				if (wanted(opts, c) && wanted(opts, impl))
					picked.implementations.push_back(impl);
			if (opts.ms || settings.checking)
				picked.ms = opts.ms ? opts.ms : CHECK_MS;
			if (opts.runs)
				picked.runs = opts.runs;
			if (!picked.implementations.empty())
				cases.push_back(picked);
		}
	}
	if (cases.empty() && !opts.none_ok)
		fail("no such case or implementation; --list names them");
	return cases;
}

/*
 * One or two layouts of addresses in a hundred make a case much slower. A child has its
 * parent's, so without this all runs would share one draw.
 */
static void shift_mappings()
{
	const size_t pages = std::random_device()() % 65536 + 1;

	if (mmap(nullptr, pages * size_t(getpagesize()), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
		 0) == MAP_FAILED)
		fail_errno("mmap", errno);
}

/*
 * A process for each run: no implementation inherits another's heap or
 * threads, and one that crashes or hangs is reported by name.
 */
static bool run_once(const bench_case &c, const implementation &impl, sample &result)
{
	pid_t child;
	int status;

	result = {};
	measured_distance = {};
	settings.ms = c.ms;
	fflush(stdout);
	child = fork();
	if (child < 0)
		fail_errno("fork", errno);
	if (!child) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		shift_mappings();
		dup2(STDERR_FILENO, STDOUT_FILENO);
		alarm(WATCHDOG_SECONDS + c.ms / 500);
		impl.run(result);
		result.distance = measured_distance;
		if (settings.checking && !result.items)
			fail("no item was moved");
		_exit(0);
	}
	if (waitpid(child, &status, 0) < 0)
		fail_errno("waitpid", errno);
	if (WIFSIGNALED(status))
		fprintf(stderr, "bench: %s\n",
			WTERMSIG(status) == SIGALRM ? "the run did not end" :
						      strsignal(WTERMSIG(status)));
	return !status;
}

/* A case with fewer runs than there are rounds has them spread evenly. */
static bool is_due(const bench_case &c, unsigned int round, unsigned int rounds)
{
	return round * c.runs / rounds != (round - 1) * c.runs / rounds;
}

/* After an idle spell a core is at first up to twice as slow. */
static void warm_up()
{
	const auto spin = [] {
		while (during(phase::counting))
			now_ns();
	};

	settings.ms = WARM_UP_MS;
	run_threads({ spin, spin });
}

static void run_round(std::vector<tally> &of_case, sample &result)
{
	for (tally &t : of_case) {
		if (!run_once(t.c, t.impl, result))
			fail("%s failed in %s", t.impl.name, t.c.name.c_str());
		t.add(result);
	}
}

/* Figures can be compared only within one placement. */
static bool share_a_placement(const std::vector<tally> &of_case)
{
	for (const placement where : { placement::any, placement::near, placement::far })
		if (std::all_of(of_case.begin(), of_case.end(),
				[where](const tally &t) { return t.has(where); }))
			return true;
	return false;
}

static void make_comparable(std::vector<tally> &of_case, sample &result)
{
	for (unsigned int extra = 0; !share_a_placement(of_case); extra++) {
		if (extra == MAX_EXTRA_ROUNDS) {
			fprintf(stderr, "bench: the cores moved too often in %s\n",
				of_case[0].c.name.c_str());
			return;
		}
		run_round(of_case, result);
	}
}

/*
 * Round by round over everything, so that a slow spell of the machine falls on
 * all alike, and figures of different cases can be compared too.
 */
static void measure_cases(const options &opts, const std::vector<bench_case> &cases, sample &result)
{
	std::vector<std::vector<tally>> tallies;
	unsigned int rounds = 0;

	for (const bench_case &c : cases) {
		rounds = std::max(rounds, c.runs);
		tallies.emplace_back();
		for (const implementation &impl : c.implementations)
			tallies.back().emplace_back(c, impl);
	}
	if (rounds)
		warm_up();
	for (unsigned int round = 1; round <= rounds; round++) {
		if (round % 10 == 1)
			fprintf(stderr, "bench: round %u of %u\n", round, rounds);
		for (std::vector<tally> &of_case : tallies)
			if (is_due(of_case[0].c, round, rounds))
				run_round(of_case, result);
	}
	for (std::vector<tally> &of_case : tallies) {
		make_comparable(of_case, result);
		for (const tally &t : of_case)
			t.print(opts.json);
	}
}

/* Returns the exit status. */
static int check_cases(const std::vector<bench_case> &cases, sample &result)
{
	for (const bench_case &c : cases) {
		for (const implementation &impl : c.implementations)
			tap_result(run_once(c, impl, result), (c.name + " " + impl.name).c_str());
	}
	return tap_finish();
}

static void list_cases(const std::vector<bench_case> &cases)
{
	for (const bench_case &c : cases) {
		printf("%s:", c.name.c_str());
		for (const implementation &impl : c.implementations)
			printf(" %s", impl.name);
		putchar('\n');
	}
}

int main(int argc, char **argv)
{
	const options opts = parse_options(argc, argv);
	const std::vector<bench_case> cases = select_cases(opts);
	sample &result = make_shared_object<sample>();

	if (opts.list) {
		list_cases(cases);
	} else if (settings.checking) {
		return check_cases(cases, result);
	} else {
		if (settings.cpus[0] == settings.cpus[1])
			fail("measuring takes two cores; --check runs on one");
		measure_cases(opts, cases, result);
	}
	if (fflush(stdout) || ferror(stdout))
		fail_errno("standard output", errno);
	return 0;
}
