// SPDX-License-Identifier: MIT
#include <iostream>

#include <lfx/msg/robot/Goal.hpp>
#include <lfx/msg/robot/srv/Move.hpp>
#include <lfx/msg/std_msgs/Header.hpp>
#include <lfx/msg/std_srvs/srv/Trigger.hpp>

static_assert(lfx::msg::robot::srv::Move::Response().done);

int main()
{
	const lfx::msg::robot::Goal goal;
	lfx::draft<lfx::msg::std_msgs::Header> draft(64);

	draft->frame_id = "camera";

	const lfx::viewed<lfx::msg::std_msgs::Header> header(draft.data(), draft.size());

	std::cout << goal.limits.speed << ' ' << goal.turn.w << ' ' << header->frame_id << '\n';
}
