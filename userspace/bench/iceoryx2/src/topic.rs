// SPDX-License-Identifier: MIT
//! iceoryx2's publisher and subscriber. link_iceoryx2.hpp is the caller.
//!
//! A message costs one call into this library and one call back, on each side. lfxbuf's
//! publisher and subscriber make two calls each as well.

use std::ffi::c_void;
use std::slice;
use std::sync::Arc;

use iceoryx2::port::publisher::Publisher;
use iceoryx2::port::subscriber::Subscriber;
use iceoryx2::port::update_connections::UpdateConnections;
use iceoryx2::prelude::*;
use iceoryx2::sample_mut::SampleMut;

use crate::files::Files;
use crate::{Result, node, on_own_heap, or_null};

type Fill = unsafe extern "C" fn(context: *mut c_void, words: *mut u64);
type Look = unsafe extern "C" fn(context: *mut c_void, words: *const u64);
type Receiver = Subscriber<ipc::Service, [u64], ()>;
type Loan = SampleMut<ipc::Service, [u64], ()>;

/// As in iceoryx2's own benchmark, the next loan is taken while the last message travels.
pub struct Sender {
    port: Publisher<ipc::Service, [u64], ()>,
    next: Option<Loan>,
}

impl Sender {
    fn loan(&mut self) -> Result<()> {
        let words = self.port.initial_max_slice_len();
        let loan = self.port.loan_slice_uninit(words)?;

        // SAFETY: new shared memory is zeroed, and all that is ever written there is a u64.
        self.next = Some(unsafe { loan.assume_init() });
        Ok(())
    }
}

fn open(
    words: usize,
    depth: usize,
    lossless: bool,
    receivers: &mut [*mut Receiver],
) -> Result<*mut Sender> {
    let files = Files::new();
    let node = node(&files)?;
    let service = Arc::new(
        node.service_builder(&ServiceName::new("bench")?)
            .publish_subscribe::<[u64]>()
            .max_publishers(1)
            .max_subscribers(receivers.len())
            .history_size(0)
            .subscriber_max_buffer_size(depth)
            .enable_safe_overflow(!lossless)
            .create()?,
    );

    for receiver in receivers.iter_mut() {
        let service = Arc::clone(&service);

        *receiver = on_own_heap(move || Ok(service.subscriber_builder().create()?))?;
    }
    let sender = on_own_heap(move || {
        let port = service
            .publisher_builder()
            .initial_max_slice_len(words)
            .backpressure_strategy(BackpressureStrategy::RetryUntilDelivered)
            .create()?;
        let mut sender = Sender { port, next: None };

        sender.loan()?;
        Ok(sender)
    })?;
    for &mut receiver in receivers {
        // SAFETY: the thread that made it no longer uses it.
        unsafe { &*receiver }.update_connections()?;
    }
    Ok(sender)
}

/// Returns a publisher of messages of `words` words and fills in its subscribers, or says why
/// not and returns null. All last as long as the process.
///
/// # Safety
///
/// `receivers` has room for `count` pointers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bench_iceoryx2_open(
    words: usize,
    depth: usize,
    lossless: bool,
    receivers: *mut *mut Receiver,
    count: usize,
) -> *mut Sender {
    // SAFETY: by the caller's promise.
    let receivers = unsafe { slice::from_raw_parts_mut(receivers, count) };

    or_null(open(words, depth, lossless, receivers))
}

/// Lets `fill` write a message in place, and sends it. If none may be lost, it waits for room.
///
/// # Safety
///
/// No other thread uses `sender`, and `fill` stays within the message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bench_iceoryx2_publish(
    sender: &mut Sender,
    fill: Fill,
    context: *mut c_void,
) {
    let mut message = sender.next.take().expect("a loan is always held");

    // SAFETY: by the caller's promise.
    unsafe { fill(context, message.payload_mut().as_mut_ptr()) };
    message.send().expect("cannot send");
    sender.loan().expect("cannot get a loan");
}

/// Polls for the next message, lets `look` read it in place, and returns its length in words.
///
/// # Safety
///
/// No other thread uses `receiver`, and `look` stays within the message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bench_iceoryx2_receive(
    receiver: &Receiver,
    look: Look,
    context: *mut c_void,
) -> usize {
    loop {
        if let Some(message) = receiver.receive().expect("cannot receive") {
            // SAFETY: by the caller's promise.
            unsafe { look(context, message.as_ptr()) };
            return message.len();
        }
    }
}
