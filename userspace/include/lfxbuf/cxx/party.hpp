/* SPDX-License-Identifier: MIT */
/* Opening a service, as a client or as a server. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_PARTY_HPP
#define LFXBUF_CXX_PARTY_HPP

#include <lfxbuf/cxx/handle.hpp>
#include <lfxbuf/cxx/service_type.hpp>

namespace lfx::detail {

/* What a client or a server needs its service to be. */
struct party_requirements {
	service_shape parts;
	std::size_t align;
	unsigned int role; /* LFXBUF_CLIENT or LFXBUF_SERVER */

	/* A handle checks these. Each part has its own size and type, so they state neither. */
	requirements of_channel() const noexcept
	{
		return { {}, LFXBUF_SERVICE, align };
	}
};

/* As the calls of a handle that open, for a service. */
class party_handle : public handle {
protected:
	open_failure open_service(const char *name, unsigned int flags, lfxbuf_params params,
				  const message_type &stated, deadline until,
				  const party_requirements &needs)
	{
		const message_type type = stated.native() ? stated : needs.parts.definition();
		open_failure failure = check_stated(params, stated, needs.parts);
		auto open = [&](const lfxbuf_params &wanted) {
			return open_by_name(name, flags | needs.role, wanted, type, until,
					    needs.of_channel());
		};

		if (failure.err)
			return refuse(failure.err, name, failure.line);
		if (type.native() || params.size || !(flags & LFXBUF_CREATE))
			return keep_if_suitable(open(params), needs);

		/* This size is only for a new service. One that exists may have more room. */
		lfxbuf_params sized = params;

		sized.size = needs.parts.size_without_type();
		failure = open(sized);
		return keep_if_suitable(failure.err == EMEDIUMTYPE ? open(params) : failure, needs);
	}

	/* After @opening, close the handle unless it is what @needs says. */
	open_failure keep_if_suitable(open_failure opening, const party_requirements &needs)
	{
		if (opening.err)
			return opening;

		open_failure failure = check_opened(needs);

		if (failure.err) {
			failure.line = describe(native(), failure.err, failure.line);
			close();
		}
		return failure;
	}

private:
	static open_failure check_type(const lfxbuf_type *type, const service_shape &parts)
	{
		std::string cause = type ? parts.difference(*type) : "";

		return { cause.empty() ? 0 : EPROTOTYPE, cause };
	}

	static open_failure check_size(int err, std::uint64_t size, const service_shape &parts)
	{
		if (size >= parts.least())
			return {};
		return { err, "size is " + std::to_string(size) + ", but a C++ type needs " +
				      std::to_string(parts.least()) + " bytes" };
	}

	static open_failure check_stated(const lfxbuf_params &params, const message_type &stated,
					 const service_shape &parts)
	{
		char line[LFXBUF_EXPLAIN_MAX] = "";
		lfxbuf_type *type = nullptr;

		if (stated.has_members())
			return { EINVAL,
				 "members are of one struct; check each part with mismatch()" };
		if (!stated.native())
			return params.size ? check_size(EINVAL, params.size, parts) :
					     open_failure();

		const int err = -lfxbuf_type_parse(&type, stated.native(), line, sizeof(line));
		const type_owner owner(type);

		return err ? open_failure{ err, line } : check_type(type, parts);
	}

	open_failure check_opened(const party_requirements &needs) const
	{
		struct lfxbuf_info about = {};
		lfxbuf_type *type = nullptr;
		int err = -lfxbuf_info(native(), &about);

		if (!err)
			err = -lfxbuf_type_of(&type, native(), nullptr, nullptr, 0);

		const type_owner owner(type);

		if (err)
			return { err, lfxbuf_strerror(err) };
		if (needs.role & ~(about.rights | (about.flags & LFXBUF_CALLS)))
			return { EBADF, needs.role == LFXBUF_CLIENT ? "the handle is no client's" :
								      "the handle is no server's" };

		open_failure failure = check_type(type, needs.parts);

		return failure.err ? failure :
				     check_size(EMEDIUMTYPE, about.params.size, needs.parts);
	}
};

/* The constructors are those of a channel, but they add @Role to the flags, and may go without. */
template <class Parts, unsigned int Role>
class party : public party_handle {
public:
	using request_type = typename Parts::request;
	using response_type = typename Parts::response;

	static constexpr unsigned int default_flags = Role == LFXBUF_SERVER ? LFXBUF_CREATE : 0;

	explicit party(const char *name, deadline until = nowait, error_abi = {})
		: party(name, default_flags, {}, {}, until)
	{
	}

	party(const char *name, unsigned int flags, lfxbuf_params params = {},
	      const message_type &stated = {}, deadline until = nowait, error_abi = {})
	{
		insist(open_service(name, flags, params, stated, until, needs));
	}

	template <class Until, class = if_deadline<Until>>
	party(const char *name, unsigned int flags, Until until, error_abi = {})
		: party(name, flags, {}, {}, until)
	{
	}

	explicit party(int descriptor, unsigned int flags = 0, error_abi = {})
	{
		insist(open_descriptor(descriptor, flags));
	}

	explicit party(lfxbuf *h, error_abi = {})
	{
		insist(keep_if_suitable(own(h, needs.of_channel()), needs));
	}

	/* These two are for try_open(). */
	party(open_failure &failure, const char *name, unsigned int flags, lfxbuf_params params,
	      const message_type &stated, deadline until)
	{
		failure = open_service(name, flags, params, stated, until, needs);
	}

	party(open_failure &failure, int descriptor, unsigned int flags)
	{
		failure = open_descriptor(descriptor, flags);
	}

private:
	static constexpr std::size_t request_align = message_align<request_type>(),
				     response_align = message_align<response_type>();
	static constexpr party_requirements needs = {
		{ part_shape_of<request_type>(), part_shape_of<response_type>() },
		request_align > response_align ? request_align : response_align,
		Role
	};

	open_failure open_descriptor(int descriptor, unsigned int flags)
	{
		return keep_if_suitable(open_by_descriptor(descriptor, flags, needs.of_channel()),
					needs);
	}
};

} /* namespace lfx::detail */

#endif /* LFXBUF_CXX_PARTY_HPP */
