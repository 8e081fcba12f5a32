// SPDX-License-Identifier: MIT
/* A peer on Fast DDS, set up as rmw_fastrtps does it. ros2-peers.sh describes its use. */
#include <err.h>

#include <cstdio>
#include <cstring>
#include <map>
#include <memory>

#include <fastcdr/exceptions/Exception.h>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/DataWriterListener.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/DataReaderListener.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>
#include <fastrtps/utils/IPLocator.h>

#include "samples.hpp"

namespace cdr = eprosima::fastcdr;
namespace fastdds = eprosima::fastdds::dds;
namespace rtps = eprosima::fastrtps::rtps;

namespace {

template <class T>
T *must(T *entity, const char *what)
{
	if (!entity)
		errx(1, "cannot create a %s", what);
	return entity;
}

template <class Message>
class Type : public fastdds::TopicDataType {
public:
	Type()
	{
		setName(Message::dds_name);
		m_typeSize = sizeof(Message);
		m_isGetKeyDefined = false;
		auto_fill_type_object(false);
		auto_fill_type_information(false);
	}

	bool serialize(void *message, rtps::SerializedPayload_t *payload) override
	{
		cdr::FastBuffer buffer(reinterpret_cast<char *>(payload->data), payload->max_size);

		payload->length = encode(message, buffer);
		payload->encapsulation = CDR_LE;
		return true;
	}

	bool deserialize(rtps::SerializedPayload_t *payload, void *message) override
	{
		cdr::FastBuffer buffer(reinterpret_cast<char *>(payload->data), payload->length);
		cdr::Cdr in(buffer, cdr::Cdr::LITTLE_ENDIANNESS, cdr::Cdr::DDS_CDR);

		try {
			in.read_encapsulation();
			in >> *static_cast<Message *>(message);
		} catch (const cdr::exception::Exception &error) {
			errx(1, "cannot decode a %s: %s", Message::dds_name, error.what());
		}
		/* RTPS pads a message to a multiple of four bytes. */
		if (payload->length - in.getSerializedDataLength() > 3)
			errx(1, "bytes are left over after a %s", Message::dds_name);
		return true;
	}

	std::function<uint32_t()> getSerializedSizeProvider(void *message) override
	{
		return [message] {
			cdr::FastBuffer growing;

			return encode(message, growing);
		};
	}

	void *createData() override
	{
		return new Message();
	}

	void deleteData(void *message) override
	{
		delete static_cast<Message *>(message);
	}

	bool getKey(void *, rtps::InstanceHandle_t *, bool) override
	{
		return false;
	}

private:
	static uint32_t encode(const void *message, cdr::FastBuffer &buffer)
	{
		cdr::Cdr out(buffer, cdr::Cdr::LITTLE_ENDIANNESS, cdr::Cdr::DDS_CDR);

		out.serialize_encapsulation();
		out << *static_cast<const Message *>(message);
		return out.getSerializedDataLength();
	}
};

/* A publisher or a subscriber. Fast DDS calls the listeners from threads of its own. */
struct Endpoint : fastdds::DataWriterListener, fastdds::DataReaderListener {
	std::string topic;
	fastdds::DataWriter *writer = nullptr;

	virtual fastdds::TypeSupport type() const = 0;
	virtual bool publish(uint32_t n) = 0;

	void on_publication_matched(fastdds::DataWriter *,
				    const fastdds::PublicationMatchedStatus &status) override
	{
		if (status.current_count_change > 0)
			printf("%s matched\n", topic.c_str());
	}

	void on_subscription_matched(fastdds::DataReader *,
				     const fastdds::SubscriptionMatchedStatus &status) override
	{
		if (status.current_count_change > 0)
			printf("%s matched\n", topic.c_str());
	}
};

template <class Message>
struct EndpointOf : Endpoint {
	fastdds::TypeSupport type() const override
	{
		return fastdds::TypeSupport(new Type<Message>());
	}

	bool publish(uint32_t n) override
	{
		Message message = Message::sample(n);

		return writer && writer->write(&message);
	}

	void on_data_available(fastdds::DataReader *reader) override
	{
		fastdds::SampleInfo info;
		Message message{};

		while (reader->take_next_sample(&message, &info) == ReturnCode_t::RETCODE_OK) {
			const uint32_t n = message.sample_number();

			if (info.valid_data)
				printf("%s got %u%s\n", topic.c_str(), n,
				       message == Message::sample(n) ? "" : " altered");
		}
	}
};

std::unique_ptr<Endpoint> endpoint_of(const std::string &type)
{
	if (type == "Image")
		return std::make_unique<EndpointOf<Image>>();
	if (type == "JointState")
		return std::make_unique<EndpointOf<JointState>>();
	if (type == "Survey")
		return std::make_unique<EndpointOf<Survey>>();
	errx(2, "there is no type %s", type.c_str());
}

/* UDP on loopback is the only transport. To name a unicast locator turns multicast off. */
fastdds::DomainParticipantQos participant_qos()
{
	auto udp = std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>();
	fastdds::DomainParticipantQos qos;
	auto &builtin = qos.wire_protocol().builtin;
	rtps::Locator_t loopback;

	udp->interfaceWhiteList.emplace_back("127.0.0.1");
	qos.transport().use_builtin_transports = false;
	qos.transport().user_transports.push_back(udp);

	rtps::IPLocator::setIPv4(loopback, 127, 0, 0, 1);
	builtin.metatrafficUnicastLocatorList.push_back(loopback);
	builtin.initialPeersList.push_back(loopback);
	builtin.readerHistoryMemoryPolicy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
	builtin.writerHistoryMemoryPolicy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
	return qos;
}

template <class Qos>
Qos endpoint_qos(const std::string &name)
{
	Qos qos;

	if (name != "reliable" && name != "best-effort" && name != "transient-local")
		errx(2, "there is no quality of service %s", name.c_str());
	qos.reliability().kind = name == "best-effort" ? fastdds::BEST_EFFORT_RELIABILITY_QOS :
							 fastdds::RELIABLE_RELIABILITY_QOS;
	qos.durability().kind = name == "transient-local" ?
					fastdds::TRANSIENT_LOCAL_DURABILITY_QOS :
					fastdds::VOLATILE_DURABILITY_QOS;
	qos.history().kind = fastdds::KEEP_LAST_HISTORY_QOS;
	qos.history().depth = 100;
	qos.endpoint().history_memory_policy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
	qos.data_sharing().off();
	return qos;
}

class Peer {
public:
	explicit Peer(const char *quality) : qos(quality)
	{
		participant =
			must(factory->create_participant(0, participant_qos()), "participant");
		publisher = must(participant->create_publisher({}), "publisher");
		subscriber = must(participant->create_subscriber({}), "subscriber");
	}

	~Peer()
	{
		participant->delete_contained_entities();
		factory->delete_participant(participant);
	}

	void add(const std::string &role, const std::string &type_name, const std::string &name)
	{
		Endpoint &endpoint = *(endpoints[name] = endpoint_of(type_name));
		fastdds::TypeSupport type = endpoint.type();
		fastdds::Topic *topic;

		endpoint.topic = name;
		if (participant->find_type(type.get_type_name()).empty())
			participant->register_type(type);
		topic = must(participant->create_topic("rt" + name, type.get_type_name(), {}),
			     "topic");
		if (role == "publish")
			endpoint.writer =
				must(publisher->create_datawriter(
					     topic, endpoint_qos<fastdds::DataWriterQos>(qos),
					     &endpoint),
				     "writer");
		else if (role == "subscribe")
			must(subscriber->create_datareader(
				     topic, endpoint_qos<fastdds::DataReaderQos>(qos), &endpoint),
			     "reader");
		else
			errx(2, "there is no role %s", role.c_str());
	}

	void publish(const char *topic, uint32_t n)
	{
		const auto found = endpoints.find(topic);

		if (found == endpoints.end() || !found->second->publish(n))
			errx(1, "cannot publish on %s", topic);
		printf("%s sent %u\n", topic, n);
	}

private:
	fastdds::DomainParticipantFactory *factory =
		fastdds::DomainParticipantFactory::get_instance();
	fastdds::DomainParticipant *participant;
	fastdds::Publisher *publisher;
	fastdds::Subscriber *subscriber;
	std::string qos;
	std::map<std::string, std::unique_ptr<Endpoint>> endpoints;
};

} // namespace

int main(int argc, char **argv)
{
	char topic[64], number[16];

	if (argc % 3 != 2)
		errx(2, "usage: %s QOS [ROLE TYPE TOPIC]...", argv[0]);
	setlinebuf(stdout);

	Peer peer(argv[1]);

	for (int i = 2; i < argc; i += 3)
		peer.add(argv[i], argv[i + 1], argv[i + 2]);
	while (scanf("%63s %15s", topic, number) == 2)
		peer.publish(topic, strtoul(number, nullptr, 10));
	return 0;
}
