/* SPDX-License-Identifier: MIT */
/* The Rust library in iceoryx2/. Only a run that uses it loads it. */
#ifndef BENCH_ICEORYX2_HPP
#define BENCH_ICEORYX2_HPP

#include <dlfcn.h>

#include "bench.hpp"

template <class Call>
Call *iceoryx2_call(const char *name)
{
	void *const library = dlopen("libbench_iceoryx2.so", RTLD_NOW);
	void *const call = library ? dlsym(library, name) : nullptr;

	if (!call)
		fail("%s; make bench builds it, and --without iceoryx2 leaves it out", dlerror());
	return reinterpret_cast<Call *>(call);
}

#endif
