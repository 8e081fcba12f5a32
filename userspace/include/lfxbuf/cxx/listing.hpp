/* SPDX-License-Identifier: MIT */
/* The channels that exist. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_LISTING_HPP
#define LFXBUF_CXX_LISTING_HPP

#include <string>
#include <vector>

#include <lfxbuf/cxx/error.hpp>
#include <lfxbuf/type.h>

namespace lfx {

struct listed_channel {
	std::string name;
	lfxbuf_kind kind;
	std::string type; /* in its canonical spelling; empty if there is none */
	struct lfxbuf_stat stat;
};

/* The channels that have a name, oldest first. None is opened. After an error there are none. */
[[nodiscard]] inline std::vector<listed_channel> channels(on_error errors = {})
{
	std::string type(LFXBUF_TYPE_MAX + 1, '\0');
	std::vector<listed_channel> found;

	for (std::uint64_t last = 0;;) {
		struct lfxbuf_stat next = {};

		next.id = last;
		next.flags = LFXBUF_STAT_NEXT;

		const int err = lfxbuf_stat(nullptr, &next);

		if (err == -ENOENT)
			return found;
		if (!detail::succeeded(nullptr, err, errors))
			return {};
		last = next.id;
		if (!*next.name)
			continue;

		const ssize_t len = lfxbuf_type_text(nullptr, next.name, type.data(), type.size());

		if (len == -ENOENT) /* It has gone since. */
			continue;
		if (!detail::succeeded(nullptr, len, errors))
			return {};
		found.push_back({ next.name, static_cast<lfxbuf_kind>(next.params.kind),
				  type.substr(0, static_cast<std::size_t>(len)), next });
	}
}

} /* namespace lfx */

#endif /* LFXBUF_CXX_LISTING_HPP */
