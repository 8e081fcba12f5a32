// SPDX-License-Identifier: MIT
#include <stdio.h>

#include <lfx/msg/robot/Goal.h>
#include <lfx/msg/robot/srv/Move.h>
#include <lfx/msg/std_msgs/Header.h>
#include <lfx/msg/std_srvs/srv/Trigger.h>

int main(void)
{
	const struct robot_Goal goal = ROBOT_GOAL_INITIALIZER;
	const struct robot_srv_Move_Request move = ROBOT_SRV_MOVE_REQUEST_INITIALIZER;
	char room[64] __attribute__((aligned(8)));
	struct lfxbuf_builder builder;
	struct std_msgs_Header *header = std_msgs_Header_start_in(&builder, room, sizeof(room));

	if (!std_msgs_Header_set_frame_id(&builder, header, "camera") ||
	    move.limits.speed != goal.limits.speed)
		return 1;
	return printf("%d %g %.6s\n", goal.limits.speed, goal.turn.w, room + sizeof(*header)) < 0;
}
