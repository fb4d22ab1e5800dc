//! `DLPI_LOG`: how long each phase takes, on standard error.

use dlpi_host::SharedHost;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::fmt::time::uptime;
use tracing_subscriber::prelude::*;

use crate::exit::remark;

pub fn start(host: &SharedHost) {
    let Some(setting) = host.variable("DLPI_LOG").filter(|it| !it.is_empty()) else { return };
    let setting = setting.to_string_lossy();
    // Any other word would pass for the name of a crate, and show nothing.
    let is_meant =
        |it: &Targets| it.iter().all(|(name, _)| name.starts_with("dlpi") || setting.contains('='));
    match setting.parse::<Targets>().ok().filter(is_meant) {
        Some(targets) => {
            let layer = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_timer(uptime());
            tracing_subscriber::registry()
                .with(layer.with_span_events(FmtSpan::CLOSE).with_filter(targets))
                .init();
        }
        None => remark(&format!(
            "warning: DLPI_LOG takes a level such as `info`, or `dlpi_solver=info`, not `{setting}`"
        )),
    }
}
