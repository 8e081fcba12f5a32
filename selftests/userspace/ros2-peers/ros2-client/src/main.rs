// SPDX-License-Identifier: MIT
//! A ROS 2 node on ros2-client and RustDDS. ros2-peers.sh describes its use.

mod samples;

use std::net::Ipv4Addr;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{env, io, thread};

use ros2_client::dds::rustdds::DomainParticipantBuilder;
use ros2_client::qos::{Durability, History, WhenFull};
use ros2_client::{
    Context, MessageTypeName, Name, Node, NodeName, NodeOptions, Publisher, QosProfile,
    Subscription,
};

use samples::{Image, JointState, Sample, Survey};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A publisher or a subscriber, of any type.
trait Role {
    fn is_matched(&self, node: &Node) -> bool;

    fn publish(&self, _n: u32) -> Result<()> {
        Err("a subscriber cannot publish".into())
    }

    fn print_arrivals(&self, _topic: &str) -> Result<()> {
        Ok(())
    }
}

impl<M: Sample> Role for Publisher<M> {
    fn is_matched(&self, node: &Node) -> bool {
        self.get_subscription_count(node) > 0
    }

    fn publish(&self, n: u32) -> Result<()> {
        Ok(Publisher::publish(self, M::sample(n)).map_err(|error| error.to_string())?)
    }
}

impl<M: Sample> Role for Subscription<M> {
    fn is_matched(&self, node: &Node) -> bool {
        self.get_publisher_count(node) > 0
    }

    fn print_arrivals(&self, topic: &str) -> Result<()> {
        while let Some((message, _)) = self.take()? {
            let n = message.number();
            let intact = message == M::sample(n);

            println!("{topic} got {n}{}", if intact { "" } else { " altered" });
        }
        Ok(())
    }
}

struct Endpoint {
    topic: String,
    role: Box<dyn Role>,
    matched: bool,
}

impl Endpoint {
    fn new<M: Sample>(node: &mut Node, qos: &QosProfile, role: &str, name: &str) -> Result<Self> {
        let type_name = MessageTypeName::new(M::PACKAGE, M::NAME);
        let topic = node.create_topic(&Name::parse(name)?, type_name, qos)?;
        let role: Box<dyn Role> = match role {
            "publish" => Box::new(node.create_publisher::<M>(&topic, Some(qos.clone()))?),
            "subscribe" => Box::new(node.create_subscription::<M>(&topic, Some(qos.clone()))?),
            _ => return Err(format!("there is no role {role}").into()),
        };

        Ok(Self {
            topic: name.into(),
            role,
            matched: false,
        })
    }

    fn report(&mut self, node: &Node) -> Result<()> {
        if !self.matched && self.role.is_matched(node) {
            self.matched = true;
            println!("{} matched", self.topic);
        }
        self.role.print_arrivals(&self.topic)
    }
}

fn qos_of(name: &str) -> Result<QosProfile> {
    let reliable = QosProfile::publisher_default()
        .reliability_reliable(WhenFull::Block)
        .history(History::KeepLast { depth: 100 });

    match name {
        "reliable" => Ok(reliable),
        "best-effort" => Ok(reliable.reliability_best_effort()),
        "transient-local" => Ok(reliable.durability(Durability::TransientLocal)),
        _ => Err(format!("there is no quality of service {name}").into()),
    }
}

/// RustDDS uses multicast only on interfaces that are flagged for it, and loopback is not.
fn node_on_loopback() -> Result<Node> {
    let participant = DomainParticipantBuilder::new(0)
        .with_only_networks([Ipv4Addr::LOCALHOST])
        .build()?;
    let name = NodeName::new("/", &format!("peer_{}", std::process::id()))?;
    let options = NodeOptions::new()
        .enable_rosout(false)
        .start_parameter_services(false);
    let mut node = Context::from_domain_participant(participant)?.new_node(name, options)?;
    let spinner = node.spinner()?;

    thread::spawn(|| futures::executor::block_on(spinner.spin()));
    Ok(node)
}

fn input_lines() -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();

    thread::spawn(move || {
        io::stdin()
            .lines()
            .map_while(io::Result::ok)
            .try_for_each(|line| sender.send(line))
    });
    receiver
}

fn publish(endpoints: &[Endpoint], line: &str) -> Result<()> {
    let (topic, n) = line.split_once(' ').ok_or("a line is TOPIC NUMBER")?;
    let endpoint = endpoints.iter().find(|endpoint| endpoint.topic == topic);

    endpoint
        .ok_or("there is no such topic")?
        .role
        .publish(n.parse()?)?;
    println!("{topic} sent {n}");
    Ok(())
}

fn main() -> Result<()> {
    let args: Vec<String> = env::args().collect();
    let Some((triples, [])) = args.get(2..).map(<[String]>::as_chunks) else {
        return Err("usage: ros2-client-peer QOS [ROLE TYPE TOPIC]...".into());
    };
    let qos = qos_of(&args[1])?;
    let mut node = node_on_loopback()?;
    let mut endpoints = Vec::new();

    for [role, type_name, topic] in triples {
        let new = match type_name.as_str() {
            Image::NAME => Endpoint::new::<Image>,
            JointState::NAME => Endpoint::new::<JointState>,
            Survey::NAME => Endpoint::new::<Survey>,
            _ => return Err(format!("there is no type {type_name}").into()),
        };

        endpoints.push(new(&mut node, &qos, role, topic)?);
    }

    let input = input_lines();

    loop {
        match input.recv_timeout(Duration::from_millis(50)) {
            Ok(line) => publish(&endpoints, &line)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        for endpoint in &mut endpoints {
            endpoint.report(&node)?;
        }
    }
}
