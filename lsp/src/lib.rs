//! The language server: the only part that knows the protocol.
//!
//! Handlers do their work under one lock before their first `.await`, so they take effect in the
//! order of arrival. Solving and indexing run on other threads, and hold the lock only briefly.

mod capabilities;
mod commands;
mod configuration;
mod convert;
mod handlers;
mod input;
mod lifecycle;
mod messages;
mod reporter;
mod requests;
mod server;

use dlpi_host::SharedHost;

use tower_lsp::LspService;

use crate::server::Server;

/// A request that waits for the solver holds a slot, and tower-lsp's default of four would soon be full.
const HANDLER_SLOTS: usize = 4_096;

/// Serves standard input and output, and then exits the process.
pub fn serve(host: &SharedHost) -> ! {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()
        .expect("the runtime needs no resources");
    let status = runtime.block_on(async {
        let builder = LspService::build(|client| Server::new(host, client));
        let (service, socket) = builder
            .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
            .custom_method("dlpi/view", Server::note_view)
            .finish();
        let (service, exit) = lifecycle::Lifecycle::new(service);
        let input = input::checked_stdin(host, {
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
