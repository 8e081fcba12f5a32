// SPDX-License-Identifier: MIT
//! iceoryx2's client and server. service.cpp is the caller.

use std::sync::Arc;

use iceoryx2::port::update_connections::UpdateConnections;
use iceoryx2::port::{client, server};
use iceoryx2::prelude::*;

use crate::files::Files;
use crate::{Result, node, on_own_heap, or_null};

type Message = [u64; 8];
type Client = client::Client<ipc::Service, Message, (), Message, ()>;
type Server = server::Server<ipc::Service, Message, (), Message, ()>;

fn open(server: &mut *mut Server) -> Result<*mut Client> {
    let files = Files::new();
    let service = Arc::new(
        node(&files)?
            .service_builder(&ServiceName::new("bench")?)
            .request_response::<Message, Message>()
            .max_clients(1)
            .max_servers(1)
            .create()?,
    );
    let for_server = Arc::clone(&service);

    *server = on_own_heap(move || Ok(for_server.server_builder().create()?))?;
    let client = on_own_heap(move || Ok(service.client_builder().create()?))?;
    // SAFETY: the thread that made it no longer uses it.
    unsafe { &**server }.update_connections()?;
    Ok(client)
}

/// Returns a client and fills in its server, or says why not and returns null. Both last as long
/// as the process, and each is for one thread.
#[unsafe(no_mangle)]
pub extern "C" fn bench_iceoryx2_open_service(server: &mut *mut Server) -> *mut Client {
    or_null(open(server))
}

/// Sends `request`, and polls for the response.
#[unsafe(no_mangle)]
pub extern "C" fn bench_iceoryx2_call(client: &Client, request: &Message, response: &mut Message) {
    let pending = client.send_copy(*request).expect("cannot send");

    loop {
        if let Some(answer) = pending.receive().expect("cannot receive") {
            *response = *answer;
            return;
        }
    }
}

/// Polls for a request, and answers it with each word inverted. Returns its first word.
#[unsafe(no_mangle)]
pub extern "C" fn bench_iceoryx2_serve(server: &Server) -> u64 {
    loop {
        if let Some(request) = server.receive().expect("cannot receive") {
            let first = request[0];

            request
                .send_copy(request.map(|word| !word))
                .expect("cannot reply");
            return first;
        }
    }
}
