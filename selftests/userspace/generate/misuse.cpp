// SPDX-License-Identifier: MIT
/* No line with a comment may compile. check-headers looks for the comment among the errors. */
#include <lfx/msg/corner/Frame.h>
#include <lfx/msg/corner/Frame.hpp>
#include <lfx/msg/sensor_msgs/Image.h>
#include <lfx/msg/sensor_msgs/Image.hpp>
#include <lfx/msg/std_srvs/srv/Trigger.hpp>

using lfx::msg::corner::Frame;
using lfx::msg::sensor_msgs::Image;
using lfx::msg::std_srvs::srv::Trigger;

void use(lfx::topic<Image> &topic, lfx::topic<Frame> &frames, lfx::ring<Image> &ring,
	 lfx::xbuf<Image> &xbuf, lfx::copied<Image> &copy, int descriptor)
{
	auto loan = topic.loan_begin();
	auto got = topic.borrow();

	Image view = *got;				      // deleted function
	auto header = got->header;			      // deleted function
	auto fields = *loan;				      // deleted function
	auto pixels = loan->data;			      // deleted function
	loan->encoding = loan->header.frame_id;		      // deleted function
	got->width = 1;					      // read-only
	auto gone = topic.borrow()->encoding;		      // deleted function
	(void)topic.write(*got);			      // cannot convert
	(void)frames.write(got);			      // cannot convert
	(void)topic.receive();				      // is no value: borrow it
	(void)frames.read();				      // is no value: borrow it
	(void)topic.emplace();				      // is no value: fill a loan
	(void)topic.write_batch({ &*got, 1 });		      // one at a time
	(void)ring.peek_many(1);			      // one at a time
	xbuf.update(copy, [](auto &, bool) { return true; }); // use read() and write_if()
	lfx::topic<Image[]> several(descriptor);	      // copied as bytes
	lfx::topic<sensor_msgs_Image> of_c(descriptor);	      // only the start of its message
	lfx::queue<corner_Frame> flexible(descriptor);	      // only the start of its message
}

void use(lfx::client<Trigger> &client, lfx::server<Trigger> &server, int descriptor)
{
	auto gone = client.call({})->message;	     // deleted function
	auto &response = client.send({}).response(); // deleted function
	auto &request = server.accept().request();   // deleted function
	lfx::topic<Trigger> topic(descriptor);	     // a service is no message
}
