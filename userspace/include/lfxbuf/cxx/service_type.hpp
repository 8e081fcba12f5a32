/* SPDX-License-Identifier: MIT */
/* Whether two C++ types are the request and the response of a service. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_SERVICE_TYPE_HPP
#define LFXBUF_CXX_SERVICE_TYPE_HPP

#include <lfxbuf/cxx/message.hpp>
#include <lfxbuf/cxx/type.hpp>

namespace lfx::detail {

/* A client or a server names its two types, or one that has them as Request and Response. */
template <class First, class Second>
struct parts_of {
	using request = First;
	using response = Second;
};

template <class Service>
struct parts_of<Service, void> {
	using request = typename Service::Request;
	using response = typename Service::Response;
};

/* What opening needs to know of the request or the response. */
struct part_shape : message_shape {
	std::size_t least;	/* the bytes of its shortest message */
	const char *definition; /* null unless it is generated */

	/* How @part differs from it, or nothing. */
	std::string difference(const lfxbuf_type &part) const
	{
		std::string why;

		message_type(part.definition).compare(*this, why);
		return why;
	}
};

template <class T>
constexpr part_shape part_shape_of() noexcept
{
	static_assert(message_checks<T>::made);
	static_assert(!std::is_const_v<T>, "leave out the const");

	if constexpr (has_spans<T>)
		return { shape_of<T>(), generated<T>::own.size, generated<T>::definition };
	else
		return { shape_of<T>(), message<T>::fixed_size, generated<T>::definition };
}

struct service_shape {
	part_shape request, response;

	/* The smallest size that the service can have. */
	std::size_t least() const noexcept
	{
		return request.least > response.least ? request.least : response.least;
	}

	/* The size of a new service that has no type, or 0 for the module's default. */
	std::size_t size_without_type() const noexcept
	{
		constexpr std::size_t default_size = 4096;

		return (request.size && response.size) || least() > default_size ? least() : 0;
	}

	/* The service's type. It is empty unless both parts are generated. */
	std::string definition() const
	{
		if (!request.definition || !response.definition)
			return "";
		return std::string(request.definition) + "\n---\n" + response.definition;
	}

	/* The first way in which @type differs, or nothing. */
	std::string difference(const lfxbuf_type &type) const
	{
		if (!type.request)
			return "the type has no '---' between a request and a response";

		std::string why = request.difference(*type.request);

		if (!why.empty())
			return "in the request, " + why;
		why = response.difference(*type.response);
		return why.empty() ? why : "in the response, " + why;
	}
};

} /* namespace lfx::detail */

#endif /* LFXBUF_CXX_SERVICE_TYPE_HPP */
