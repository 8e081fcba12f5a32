// SPDX-License-Identifier: MIT
/* Publishes ROS 2's Image and JointState until it is stopped. robot.py shows them. */
#include <iostream>
#include <thread>

#include <lfx/msg/sensor_msgs/Image.hpp>
#include <lfx/msg/sensor_msgs/JointState.hpp>

using lfx::msg::sensor_msgs::Image;
using lfx::msg::sensor_msgs::JointState;

int main()
try {
	lfxbuf_params frames{};

	frames.size = 6 << 20; // the largest message
	lfx::topic<Image> camera("robot/camera", LFXBUF_CREATE | LFXBUF_WRITE, frames);
	lfx::topic<JointState> joints("robot/joints", LFXBUF_CREATE | LFXBUF_WRITE);

	for (std::uint8_t grey = 0;; grey++) {
		auto state = joints.loan_begin();

		state->name = { "shoulder", "elbow" };
		state->position = { 0.5, grey / -100.0 };
		state.publish();

		auto image = camera.loan_begin(); // in the topic's own memory

		image->header.frame_id = "camera";
		image->height = 1080;
		image->width = 1920;
		image->encoding = "rgb8";
		image->step = image->width * 3;
		auto pixels = image->data.claim_for_overwrite(image->height * image->step);

		std::memset(pixels.data(), grey, pixels.size()); // they are written once
		image.publish();
		std::this_thread::sleep_for(std::chrono::milliseconds(33));
	}
} catch (const std::exception &error) {
	std::cerr << error.what() << '\n';
	return 1;
}
