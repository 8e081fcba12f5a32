/* SPDX-License-Identifier: MIT */
/* The functions that docs/cxx.md shows. selftests/project/cmake builds and runs its programs. */
#ifndef LFXBUF_CXX_TEST_MANUAL_HPP
#define LFXBUF_CXX_TEST_MANUAL_HPP

#include "test.hpp"

/* build.mk makes these two from the page. */
#include "pose.hpp"
#include "snippets.hpp"

TEST(manual_fills_and_reads_spans)
{
	lfx::topic<JointState> joints(nullptr, publisher | LFXBUF_BORROW);
	lfx::stack<JointState> jobs(nullptr, all);

	report_joints(joints, { 0.5, 1.5 });
	EXPECT(angle_of(joints, "elbow") == 1.5 && !angle_of(joints, "elbow"));
	EXPECT(through_a_stack(jobs));
}

TEST(manual_states_a_type)
{
	EXPECT(open_goal().type() == pose_fields);
}

TEST(manual_counts_what_it_missed)
{
	lfx::history<pose> poses(nullptr, publisher, holding(2));

	poses.write({});
	EXPECT(count_missed(poses) == 0);
	for (int i = 0; i < 5; i++)
		poses.write({});
	EXPECT(count_missed(poses) == 3);
}

TEST(manual_goes_without_exceptions)
{
	lfx::ring<pose> ring("cxx_layer/poses", LFXBUF_CREATE | LFXBUF_PRODUCER);

	EXPECT(ring.push({ 1, 0, 0 }) && ring.push({ 2, 0, 0 }));
	EXPECT(last_pose("cxx_layer/poses").value_or(pose{}).time == 2);
}

TEST(manual_works_in_place)
{
	lfx::queue<pose> jobs(nullptr, all, holding(1, LFXBUF_MAPPED));

	EXPECT(submit(jobs, 1) && !submit(jobs, 2));
	EXPECT(jobs.take().value_or(pose{}).x == 1 && !jobs.take());
}

TEST(manual_borrows)
{
	lfx::topic<pose> poses(nullptr, publisher | LFXBUF_BORROW);

	for (int x = 1; x <= 9; x++)
		EXPECT(poses.write({ 0, static_cast<float>(x), 0 }));
	EXPECT(distance_east(poses) == 8);
}

TEST(manual_reads_a_large_message)
{
	lfxbuf_params params{};
	static frame shown;

	params.writers = 1;

	lfx::xbuf<frame> camera(nullptr, all, params);

	EXPECT(!refresh(camera, shown));
	capture(camera, 7);
	EXPECT(refresh(camera, shown) && shown.pixels[sizeof(frame) - 1] == 7);
}

TEST(manual_sends_lines)
{
	lfx::ring<char[]> in(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER);
	lfx::ring<char[]> out(in.mint(LFXBUF_CONSUMER));

	EXPECT(send_line(in, "one") && send_line(in, "two") && collect_lines(out) == "one\ntwo\n");
}

TEST(manual_calls_a_service)
{
	const beside serving([] { serve_squares(1); });

	EXPECT(ask_square(12) == 144);
}

TEST(manual_tells_why_a_call_failed)
{
	service<Trigger> s;
	const beside serving([&] {
		home_arm(s.server, true);
		home_arm(s.server, false);
	});

	EXPECT_TEXT("at home", ask_to_home(s.client));
	EXPECT_TEXT("the brake is on", ask_to_home(s.client));
}

TEST(manual_has_two_calls_in_flight)
{
	const beside serving([] { serve_squares(2); });
	lfx::client<square_request, square_response> squares("square", long_enough);

	EXPECT(sum_of_squares(squares, 3, 4) == 25);
}

TEST(manual_waits_for_channels_and_writers)
{
	std::optional<lfx::topic<pose>> sensor;
	{
		const beside starting([&] { sensor.emplace("cxx_layer/sensors/a", publisher); });

		EXPECT(await_any("cxx_layer/sensors/") == "cxx_layer/sensors/a");
	}

	EXPECT(sensor.has_value());
	if (!sensor)
		return;

	lfx::monitor holders = sensor->monitor_holders();
	const beside stopping([&] {
		EXPECT(holders.wait(long_enough));
		sensor.reset();
	});

	await_silence("cxx_layer/sensors/a");
}

#endif /* LFXBUF_CXX_TEST_MANUAL_HPP */
