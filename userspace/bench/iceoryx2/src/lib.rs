// SPDX-License-Identifier: MIT
//! iceoryx2 as a library for the benchmark to load.

mod files;
mod service;
mod topic;

use std::error::Error;
use std::sync::atomic::AtomicPtr;
use std::sync::mpsc;
use std::{ptr, thread};

use iceoryx2::prelude::*;

use files::Files;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

fn node(files: &Files) -> Result<Node<ipc::Service>> {
    set_log_level(LogLevel::Error);
    Ok(NodeBuilder::new()
        .config(&files.config()?)
        .signal_handling_mode(SignalHandlingMode::Disabled)
        .create()?)
}

/// Makes a port on a thread that then stays parked. malloc gives each thread an arena, so the
/// port shares no cache line with another, just as if it had a process of its own.
fn on_own_heap<T: 'static>(make: impl FnOnce() -> Result<T> + Send + 'static) -> Result<*mut T> {
    let (done, result) = mpsc::channel();

    thread::spawn(move || {
        let port = make().map(|port| AtomicPtr::new(Box::into_raw(Box::new(port))));

        done.send(port).expect("the caller waits");
        loop {
            thread::park();
        }
    });
    Ok(result.recv()??.into_inner())
}

/// For a caller in C++: say what went wrong, if anything did.
fn or_null<T>(port: Result<*mut T>) -> *mut T {
    port.unwrap_or_else(|error| {
        eprintln!("bench: iceoryx2: {error}");
        ptr::null_mut()
    })
}
