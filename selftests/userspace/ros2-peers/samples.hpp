/* SPDX-License-Identifier: MIT */
/* The messages of the Fast DDS peer, and the samples that samples.py also makes. */
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include <fastcdr/Cdr.h>

/* Gives a message what Fast CDR's operators call, and equality, from its list of fields. */
#define FIELDS(...)                                                                                \
	auto fields() const                                                                        \
	{                                                                                          \
		return std::tie(__VA_ARGS__);                                                      \
	}                                                                                          \
	template <class Same>                                                                      \
	bool operator==(const Same &other) const                                                   \
	{                                                                                          \
		return fields() == other.fields();                                                 \
	}                                                                                          \
	void serialize(eprosima::fastcdr::Cdr &cdr) const                                          \
	{                                                                                          \
		std::apply([&](auto &...field) { (cdr << ... << field); }, fields());              \
	}                                                                                          \
	void deserialize(eprosima::fastcdr::Cdr &cdr)                                              \
	{                                                                                          \
		std::apply([&](auto &...field) { (cdr >> ... >> field); }, std::tie(__VA_ARGS__)); \
	}

inline std::vector<double> series(uint32_t count, double first)
{
	std::vector<double> values(count);

	for (uint32_t i = 0; i < count; i++)
		values[i] = first + 0.25 * i;
	return values;
}

struct Header {
	int32_t sec;
	uint32_t nanosec;
	std::string frame_id;

	FIELDS(sec, nanosec, frame_id)

	static Header sample(uint32_t n, const char *frame)
	{
		return { static_cast<int32_t>(n), 999999000 + n, frame };
	}
};

struct Image {
	static constexpr const char *dds_name = "sensor_msgs::msg::dds_::Image_";

	Header header;
	uint32_t height;
	uint32_t width;
	std::string encoding;
	uint8_t is_bigendian;
	uint32_t step;
	std::vector<uint8_t> data;

	FIELDS(header, height, width, encoding, is_bigendian, step, data)

	uint32_t sample_number() const
	{
		return header.sec;
	}

	static Image sample(uint32_t n)
	{
		Image image{ Header::sample(n, "camera"), 240, 320, "rgb8", n % 2 == 1, 960, {} };

		image.data.resize(image.height * image.step);
		for (uint32_t i = 0; i < image.data.size(); i++)
			image.data[i] = i + i / 251 + i / 65521 + n;
		return image;
	}
};

struct JointState {
	static constexpr const char *dds_name = "sensor_msgs::msg::dds_::JointState_";

	Header header;
	std::vector<std::string> name;
	std::vector<double> position;
	std::vector<double> velocity;
	std::vector<double> effort;

	FIELDS(header, name, position, velocity, effort)

	uint32_t sample_number() const
	{
		return header.sec;
	}

	static JointState sample(uint32_t n)
	{
		const uint32_t joints = 1 + n % 7;
		JointState state{};

		state.header = Header::sample(n, "base");
		for (uint32_t i = 0; i < joints; i++)
			state.name.push_back("joint_" + std::to_string(i));
		state.position = series(joints, n + 0.1);
		state.velocity = series(n % 2 ? joints : 0, -1.5);
		state.effort = series(n % 3 ? joints : 0, 1000);
		return state;
	}
};

struct Track {
	std::string name;
	std::vector<double> ranges;
	bool valid;
	std::vector<std::string> notes;
	std::vector<int16_t> codes;
	std::vector<double> weights;
	int64_t id;

	FIELDS(name, ranges, valid, notes, codes, weights, id)

	static Track sample(int k)
	{
		Track track{};
		std::string note;

		track.name.assign(k % 9, 't');
		track.ranges = series(k % 3, k + 0.5);
		track.valid = k % 2;
		for (int i = 0; i < k % 4; i++, note += "é")
			track.notes.push_back(note);
		for (int i = 0; i < k % 5; i++)
			track.codes.push_back(-300 * i - k);
		track.weights = series(k % 2, -8);
		track.id = -(INT64_C(1) << 60) - k;
		return track;
	}
};

struct Survey {
	static constexpr const char *dds_name = "peer_msgs::msg::dds_::Survey_";

	std::vector<double> offsets;
	uint32_t number;
	std::vector<Track> tracks;
	std::string remark;

	FIELDS(offsets, number, tracks, remark)

	uint32_t sample_number() const
	{
		return number;
	}

	static Survey sample(uint32_t n)
	{
		Survey survey{ series(n % 2, 2.5), n, {}, std::string(n % 8, 'r') };

		for (uint32_t i = 0; i < 2 * (n % 8); i++)
			survey.tracks.push_back(Track::sample(n + i));
		return survey;
	}
};
