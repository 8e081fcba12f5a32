// SPDX-License-Identifier: MIT
/* image: a sensor_msgs/msg/Image that generated C++ code builds and reads where it lies. */
#include <lfx/msg/sensor_msgs/Image.hpp>

#include "channel.hpp"
#include "stream.hpp"

namespace {
using lfx::msg::sensor_msgs::Image;

constexpr unsigned int MS = 15, RUNS = 30;
constexpr unsigned int PIXEL_BYTES = 3, HEADER_ROOM = 128;

/* The publisher sets every field, but of the pixels only the first eight bytes: a number. */
class image_link {
	lfxbuf_params params() const
	{
		lfxbuf_params wanted =
			params_of(LFXBUF_TOPIC, HEADER_ROOM + width * height * PIXEL_BYTES, 4);

		wanted.writers = wanted.subscribers = 1;
		return wanted;
	}

	const unsigned int width, height;
	const channel topic{ params(), tuning::spin };
	alignas(APART) lfx::topic<Image> out{ topic.open(LFXBUF_WRITE) };
	alignas(APART) lfx::topic<Image> in{ topic.open(LFXBUF_READ | LFXBUF_BORROW) };

public:
	image_link(unsigned int columns, unsigned int rows) : width(columns), height(rows)
	{
	}

	BENCH_INLINE void send(u64 number)
	{
		auto image = out.loan_begin();

		image->header.frame_id = "camera";
		image->width = width;
		image->height = height;
		image->encoding = "rgb8";
		image->step = width * PIXEL_BYTES;
		std::memcpy(image->data.claim_for_overwrite(height * image->step).data(), &number,
			    sizeof(number));
		image.publish();
	}

	BENCH_INLINE u64 receive()
	{
		const auto image = in.borrow(lfx::forever);
		u64 number;

		if (BENCH_UNLIKELY(image->header.frame_id != "camera" || image->encoding != "rgb8"))
			fail("an image has the wrong strings");
		expect_equal("the width", image->width, width);
		expect_equal("the bytes of pixels", image->data.size(), height * image->step);
		std::memcpy(&number, image->data.data(), sizeof(number));
		return number;
	}
};

bench_case image_case(const char *name, unsigned int width, unsigned int height)
{
	const auto run = [=](sample &result) {
		image_link there(width, height), back(width, height);

		ping_pong(
			there, back, result,
			[](image_link &link, u64 number) BENCH_INLINE_LAMBDA { link.send(number); },
			[](image_link &link) BENCH_INLINE_LAMBDA { return link.receive(); });
	};

	return { name, NANOSECONDS, MS, RUNS, { { "lfxbuf", run } } };
}

std::vector<bench_case> cases()
{
	return { image_case("image-16x16", 16, 16), image_case("image-1080p", 1920, 1080) };
}

const case_family family(cases);
} // namespace
