// SPDX-License-Identifier: MIT
//! The messages, and the samples that samples.py also makes.

use serde::{Deserialize, Serialize, de::DeserializeOwned};

pub trait Sample: Serialize + DeserializeOwned + PartialEq + 'static {
    const PACKAGE: &str;
    const NAME: &str;

    fn sample(n: u32) -> Self;
    fn number(&self) -> u32;
}

fn series(count: u32, first: f64) -> Vec<f64> {
    (0..count).map(|i| first + 0.25 * f64::from(i)).collect()
}

#[derive(Serialize, Deserialize, PartialEq)]
struct Header {
    sec: i32,
    nanosec: u32,
    frame_id: String,
}

impl Header {
    fn sample(n: u32, frame: &str) -> Self {
        Self {
            sec: n as i32,
            nanosec: 999_999_000 + n,
            frame_id: frame.into(),
        }
    }
}

#[derive(Serialize, Deserialize, PartialEq)]
pub struct Image {
    header: Header,
    height: u32,
    width: u32,
    encoding: String,
    is_bigendian: u8,
    step: u32,
    data: Vec<u8>,
}

impl Sample for Image {
    const PACKAGE: &str = "sensor_msgs";
    const NAME: &str = "Image";

    fn sample(n: u32) -> Self {
        Self {
            header: Header::sample(n, "camera"),
            height: 240,
            width: 320,
            encoding: "rgb8".into(),
            is_bigendian: (n % 2) as u8,
            step: 960,
            data: (0..240 * 960)
                .map(|i| (i + i / 251 + i / 65521 + n) as u8)
                .collect(),
        }
    }

    fn number(&self) -> u32 {
        self.header.sec as u32
    }
}

#[derive(Serialize, Deserialize, PartialEq)]
pub struct JointState {
    header: Header,
    name: Vec<String>,
    position: Vec<f64>,
    velocity: Vec<f64>,
    effort: Vec<f64>,
}

impl Sample for JointState {
    const PACKAGE: &str = "sensor_msgs";
    const NAME: &str = "JointState";

    fn sample(n: u32) -> Self {
        let joints = 1 + n % 7;
        let unless_every = |period| if n.is_multiple_of(period) { 0 } else { joints };

        Self {
            header: Header::sample(n, "base"),
            name: (0..joints).map(|i| format!("joint_{i}")).collect(),
            position: series(joints, f64::from(n) + 0.1),
            velocity: series(unless_every(2), -1.5),
            effort: series(unless_every(3), 1000.0),
        }
    }

    fn number(&self) -> u32 {
        self.header.sec as u32
    }
}

#[derive(Serialize, Deserialize, PartialEq)]
struct Track {
    name: String,
    ranges: Vec<f64>,
    valid: bool,
    notes: Vec<String>,
    codes: Vec<i16>,
    weights: Vec<f64>,
    id: i64,
}

impl Track {
    fn sample(k: u32) -> Self {
        Self {
            name: "t".repeat(k as usize % 9),
            ranges: series(k % 3, f64::from(k) + 0.5),
            valid: k % 2 == 1,
            notes: (0..k as usize % 4).map(|i| "é".repeat(i)).collect(),
            codes: (0..k % 5).map(|i| -((300 * i + k) as i16)).collect(),
            weights: series(k % 2, -8.0),
            id: -(1 << 60) - i64::from(k),
        }
    }
}

#[derive(Serialize, Deserialize, PartialEq)]
pub struct Survey {
    offsets: Vec<f64>,
    number: u32,
    tracks: Vec<Track>,
    remark: String,
}

impl Sample for Survey {
    const PACKAGE: &str = "peer_msgs";
    const NAME: &str = "Survey";

    fn sample(n: u32) -> Self {
        Self {
            offsets: series(n % 2, 2.5),
            number: n,
            tracks: (n..n + 2 * (n % 8)).map(Track::sample).collect(),
            remark: "r".repeat(n as usize % 8),
        }
    }

    fn number(&self) -> u32 {
        self.number
    }
}
