// SPDX-License-Identifier: MIT
#include <unistd.h>

#include "channel.hpp"

void fail_call(const char *call, ssize_t result)
{
	if (result < 0)
		fail("%s: %s", call, lfxbuf_strerror(int(result)));
	fail("%s returned %zd, a wrong length", call, result);
}

lfxbuf_params params_of(lfxbuf_kind kind, u64 size, u64 count, unsigned int flags)
{
	lfxbuf_params params = {};

	params.kind = kind;
	params.size = size;
	params.count = count;
	params.flags = flags;
	return params;
}

native_channel &make_native(const lfxbuf_params &params)
{
	native_channel *native;

	must_succeed("native_create", native_create(&native, &params, 0));
	return *native;
}

bool channel::have_device()
{
	return !access(LFXBUF_DEVICE, R_OK | W_OK);
}

channel::channel(const lfxbuf_params &wanted, tuning chosen) : params(wanted), choice(chosen)
{
	static unsigned int made;

	if (choice == tuning::tick)
		params.wake = LFXBUF_WAKE_TICK;
	if (have_device())
		name = "bench/" + std::to_string(getpid()) + "/" + std::to_string(made++);
	else
		native = &make_native(params);
}

lfxbuf *channel::open(unsigned int flags) const
{
	lfxbuf *handle;

	if (native)
		must_succeed("native_open", native_open(&handle, native, flags));
	else
		must_succeed("open",
			     lfxbuf_open(&handle, name.c_str(), flags | LFXBUF_CREATE, &params));
	if (choice == tuning::spin)
		lfxbuf_set_spin(handle, 1000000000);
	return handle;
}

channel device_channel(const lfxbuf_params &params, tuning choice)
{
	if (!channel::have_device())
		fail("cannot open " LFXBUF_DEVICE "; make bench runs this in a virtual machine");
	return channel(params, choice);
}
