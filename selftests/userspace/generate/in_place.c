// SPDX-License-Identifier: MIT
/* A 1080p Image goes through generated C code and a channel, and no step allocates. */
#include <errno.h>
#include <string.h>

#include <lfx/msg/sensor_msgs/Image.h>
#include <lfxbuf.h>

#include "../../harness/tap/tap.h"
#include "allocations.h"

#define PIXEL_BYTES (1920 * 1080 * 3)
#define SIZE (PIXEL_BYTES + 4096)

static int send_image(struct lfxbuf *h, size_t bytes)
{
	struct sensor_msgs_Image *image;
	struct lfxbuf_builder builder;
	struct lfxbuf_loan loan;
	uint8_t *pixels;
	int err = lfxbuf_loan_begin(h, &loan, SIZE, LFXBUF_NOWAIT);

	if (err)
		return err;
	image = sensor_msgs_Image_start_in(&builder, loan.data, loan.size);
	std_msgs_Header_set_frame_id(&builder, &image->header, "camera");
	image->width = 1920;
	pixels = sensor_msgs_Image_claim_data(&builder, image, bytes);
	if (pixels)
		pixels[bytes - 1] = 7;
	err = lfxbuf_loan_publish(h, &loan, builder.len, LFXBUF_NOWAIT);
	lfxbuf_loan_drop(h, &loan);
	return err;
}

static bool receives_image(struct lfxbuf *h)
{
	const struct sensor_msgs_Image *image;
	struct lfxbuf_reader reader;
	struct lfxbuf_borrow held;
	const uint8_t *pixels;
	const char *frame;
	size_t bytes, len;
	bool right;

	if (lfxbuf_receive_in_place(h, &held, NULL, 0, LFXBUF_NOWAIT))
		return false;
	image = sensor_msgs_Image_read_from(&reader, held.data, held.len);
	frame = std_msgs_Header_get_frame_id(&reader, &image->header, &len);
	pixels = sensor_msgs_Image_get_data(&reader, image, &bytes);
	right = image->width == 1920 && len == 6 && !memcmp(frame, "camera", len) &&
		bytes == PIXEL_BYTES && pixels[bytes - 1] == 7 && held.len == 64 + PIXEL_BYTES;
	return !lfxbuf_give_back(h, &held) && right;
}

static bool hands_over(const struct lfxbuf_params *params, unsigned int writer, unsigned int reader)
{
	const char *name = "generated_in_place";
	struct lfxbuf *out = NULL, *in = NULL;
	unsigned long before = allocations;
	bool right = !lfxbuf_open_typed(&out, name, LFXBUF_CREATE | writer, params,
					SENSOR_MSGS_IMAGE_TYPE) &&
		     !lfxbuf_open_typed(&in, name, reader, NULL, SENSOR_MSGS_IMAGE_TYPE);

	/* Opening shows that they are counted. */
	right = right && allocations > before;
	before = allocations;
	right = right && send_image(out, SIZE) == -EMSGSIZE && !send_image(out, PIXEL_BYTES) &&
		receives_image(in) && !receives_image(in) && allocations == before;
	lfxbuf_close(in);
	lfxbuf_close(out);
	return right;
}

int main(void)
{
	const struct lfxbuf_params ring = { .kind = LFXBUF_RING, .size = SIZE, .count = 1 };
	const struct lfxbuf_params topic = { .kind = LFXBUF_TOPIC,
					     .size = SIZE,
					     .count = 1,
					     .writers = 1,
					     .subscribers = 1,
					     .borrows = 1 };

	tap_result(hands_over(&topic, LFXBUF_WRITE, LFXBUF_READ | LFXBUF_BORROW), "on a topic");
	tap_result(hands_over(&ring, LFXBUF_PRODUCER, LFXBUF_CONSUMER), "on a ring");
	return tap_finish();
}
