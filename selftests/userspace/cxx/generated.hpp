/* SPDX-License-Identifier: MIT */
/* Generated types on every kind of channel. selftests/userspace/generate tests their fields. */
#ifndef LFXBUF_CXX_TEST_GENERATED_HPP
#define LFXBUF_CXX_TEST_GENERATED_HPP

#include <lfx/msg/geometry_msgs/Quaternion.hpp>
#include <lfx/msg/sensor_msgs/JointState.hpp>
#include <lfx/msg/std_msgs/String.hpp>

#include "test.hpp"

using lfx::msg::geometry_msgs::Quaternion;
using lfx::msg::sensor_msgs::JointState;
using lfx::msg::std_msgs::String;

static void fill_joints(lfx::builder<JointState> &state)
{
	state.name = { "knee" };
	state.position = { 1.5 };
}

static bool are_those_joints(const JointState &state)
{
	return state.name.size() == 1 && state.name[0] == "knee" && state.position[0] == 1.5;
}

TEST(generated_type_goes_with_the_channel)
{
	lfx::topic<JointState> joints("cxx_layer/joints", publisher);
	const int descriptor = joints.mint(LFXBUF_READ);

	EXPECT_TEXT("std_msgs/Header header?string[[]] name*", joints.type());
	EXPECT_WHAT("*sensor_msgs/msg/JointState*std_msgs/msg/String*",
		    lfx::topic<String>("cxx_layer/joints", LFXBUF_READ));
	EXPECT_ERROR(EPROTOTYPE, lfx::topic<String>(descriptor));
	EXPECT_ERROR(EPROTOTYPE, lfx::topic<String>(nullptr, publisher, {}, "string other"));
	EXPECT_ERROR(EMEDIUMTYPE,
		     lfx::topic<JointState>(lfx::topic<int>(nullptr, publisher).mint(LFXBUF_READ)));
}

TEST(generated_plain_type_is_a_value_with_defaults)
{
	lfx::xbuf<Quaternion> turn(nullptr, all);

	EXPECT(turn.type() == "float64 x, float64 y, float64 z, float64 w");
	turn.loan_begin().publish();
	EXPECT(turn.read().value_or(Quaternion{ 0, 0, 0, 0 }).w == 1);
}

TEST(spans_are_loaned_and_borrowed_without_allocating)
{
	lfx::topic<JointState> joints(nullptr, publisher | LFXBUF_BORROW);
	const unsigned long before = allocations;
	auto first = joints.loan_begin();

	first->header.frame_id = "leg";

	auto moved = std::move(first);

	fill_joints(*moved);
	moved.publish();

	lfx::borrowed<JointState> got;

	got = joints.borrow();
	EXPECT(got && got->header.frame_id == "leg" && are_those_joints(*got));
	EXPECT(joints.write(got) && allocations == before);

	struct lfxbuf_borrow raw = {};

	/* The fixed part, "leg", one span, "knee" and a number. */
	EXPECT(!lfxbuf_borrow(joints.native(), &raw, LFXBUF_NOWAIT) &&
	       raw.len == 48 + 4 + 8 + 4 + 8);
}

TEST(failed_claim_cannot_be_published)
{
	lfx::topic<JointState> joints(nullptr, publisher | LFXBUF_BORROW, holding(2, 0, 64));
	lfx::draft<JointState> draft(48);
	auto state = joints.loan_begin();
	std::error_code error;

	EXPECT_WHAT("*does not fit in the message (size is 64)", state->position.claim(3));
	EXPECT_ERROR(EMSGSIZE, state.publish());
	draft->effort.claim(1, error);
	EXPECT_ERROR(EMSGSIZE, joints.write(draft));
	EXPECT(!joints.borrow());

	state.drop();
	state = joints.loan_begin();

	auto names = state->name.claim(1);

	state.publish();
	EXPECT_ERROR(EINVAL, names[0] = "late");
}

TEST(forged_span_is_a_bad_message)
{
	lfx::topic<JointState> joints(nullptr, publisher | LFXBUF_BORROW);
	const std::uint32_t forged[12] = { 0, 0, 48, 1 };
	lfx::copied<JointState> copy(4096);
	lfx::draft<JointState> good(4096);

	fill_joints(*good);
	EXPECT(joints.write(good) && joints.read(copy) && joints.borrow());
	EXPECT(!lfxbuf_write(joints.native(), forged, sizeof(forged)));
	EXPECT_ERROR(EBADMSG, joints.read(copy));
	EXPECT(!copy);
	EXPECT_ERROR(EMSGSIZE, joints.write(copy));
	EXPECT_WHAT("*spans do not fit its type*", joints.borrow());
	EXPECT(joints.write(good) && joints.borrow());
}

TEST(spans_on_the_other_kinds)
{
	lfx::xbuf<JointState> latest(nullptr, all);
	lfx::queue<JointState> queue(nullptr, all);
	lfx::stack<JointState> stack(nullptr, all);
	lfx::history<JointState> history(nullptr, publisher);
	lfx::ring<JointState> in(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER);
	lfx::ring<JointState> out(in.mint(LFXBUF_CONSUMER));
	lfx::copied<JointState> copy(4096), old(4096);
	const unsigned long before = allocations;
	auto record = in.loan_begin();
	bool right = false;

	/* It goes from each to the next. */
	fill_joints(*record);
	record.publish();
	EXPECT(queue.write(out.peek()) && queue.take(copy) && stack.write(copy));
	EXPECT(stack.consume_all(copy, [&](const JointState &) { history.write(copy); }) == 1);
	EXPECT(history.receive(copy) && !latest.exchange(copy, old) && latest.read(copy));
	EXPECT(latest.exchange(copy, old) && are_those_joints(*old));
	EXPECT(latest.view(are_those_joints).value_or(false));
	EXPECT(in.push(copy) && in.push(copy) && out.pop(copy) && are_those_joints(*copy));
	out.consume_all([&](const JointState &state) { right = are_those_joints(state); });
	EXPECT(right && allocations == before);
}

TEST(last_field_takes_the_rest_of_a_loan)
{
	lfx::topic<String> lines(nullptr, publisher | LFXBUF_BORROW);
	auto line = lines.loan_begin();
	char raw[8];

	line->data = "hello";
	line.publish();
	EXPECT(lfxbuf_read(lines.native(), raw, sizeof(raw), nullptr) == 5);
	lines.loan_begin().publish();

	auto first = lines.borrow(), second = lines.borrow();

	EXPECT(first && first->data == "hello" && second && second->data.empty());
}

#endif /* LFXBUF_CXX_TEST_GENERATED_HPP */
