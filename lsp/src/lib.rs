//! The language server: the only part that knows the protocol.
//!
//! Handlers do their work under one lock before their first `.await`, so they take effect in the
//! order of arrival. Solving and indexing run on other threads, and hold the lock only briefly.

mod capabilities;
mod changes;
mod commands;
mod configuration;
mod convert;
mod disk;
mod document;
mod folders;
mod handlers;
mod indexer;
mod input;
mod lifecycle;
mod messages;
mod reporter;
mod requests;
mod review;
mod reviewer;
mod run;
mod scheduler;
mod settings;
mod state;
mod sync;
mod testing;
mod views;

use std::sync::Arc;

use tower_lsp::{Client, LspService};

use state::Shared;

/// A request that waits for the solver holds a slot, and tower-lsp's default of four would soon be full.
const HANDLER_SLOTS: usize = 4_096;

#[derive(Clone)]
struct Server {
    client: Client,
    shared: Arc<Shared>,
}

/// Serves standard input and output, and then exits the process.
pub fn serve() -> ! {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()
        .expect("the runtime needs no resources");
    let status = runtime.block_on(async {
        let builder = LspService::build(|client| Server { client, shared: Arc::default() });
        let (service, socket) = builder
            .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
            .custom_method("dlpi/view", Server::note_view)
            .finish();
        let (service, exit) = lifecycle::Lifecycle::new(service);
        let input = input::checked_stdin({
            let exit = exit.clone();
            move || exit.request()
        });
        let server =
            tower_lsp::Server::new(input, tokio::io::stdout(), socket).concurrency_level(HANDLER_SLOTS);
        exit.wait(server.serve(service)).await
    });
    // Workers notice that their input closes, so nothing needs to be stopped first.
    std::process::exit(status)
}
