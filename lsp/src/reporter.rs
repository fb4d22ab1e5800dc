//! The one task that tells the client what has changed, so that messages keep their order.

use std::time::Duration;

use dlpi_ide::Workbench;
use dlpi_ide::state::workbench::Refresh;
use dlpi_ide::views::publishing::Publication;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

use crate::convert;
use crate::messages::{ChangesNotice, EvaluationStatus};
use crate::server::Server;

/// Runs that end sooner show no progress.
const ANNOUNCE_AFTER: Duration = Duration::from_millis(300);
/// After this, results are compared with the text even if the client has not asked for them.
const TYPING_PAUSE: Duration = Duration::from_millis(150);
const SHORTEST_TICK: Duration = Duration::from_millis(100);
const LONGEST_TICK: Duration = Duration::from_secs(1);

pub fn progress_token(run: u64) -> ProgressToken {
    ProgressToken::String(format!("dlpi/evaluation/{run}"))
}

impl Server {
    pub(super) async fn report(self) {
        let (mut was_running, mut announced) = (false, Vec::new());
        loop {
            while let Some(Publication { uri, markers, version }) =
                self.editor.with(|bench| Ok(bench.next_publication())).ok().flatten()
            {
                self.client
                    .publish_diagnostics(uri, markers.into_iter().map(convert::diagnostic).collect(), version)
                    .await;
                // Lets this one be written, and the next keystroke be read, before another file is analysed.
                tokio::task::yield_now().await;
            }
            let (status, age) = self.refresh(&mut announced);
            let headline = self.editor.lock(Workbench::take_headline);
            match headline {
                Some(headline) if status.is_some() => {
                    self.client.send_notification::<ChangesNotice>(ChangesNotice { headline }).await
                }
                Some(Some(headline)) => {
                    self.tell(MessageType::INFO, format!("Since the last save, {headline}"))
                }
                _ => {}
            }
            if let Some(status) = status.filter(|status| {
                age.is_some() || was_running || status.results_changed || status.tests_changed
            }) {
                self.client.send_notification::<EvaluationStatus>(status).await;
            }
            was_running = age.is_some();
            let lag = self
                .editor
                .lock(|bench| bench.results_lag() || bench.owes_headline())
                .then_some(TYPING_PAUSE);
            match age.map(|age| (age / 3).clamp(SHORTEST_TICK, LONGEST_TICK)).into_iter().chain(lag).min() {
                None => self.news.notified().await,
                Some(pause) => {
                    if tokio::time::timeout(pause, self.news.notified()).await.is_err() {
                        let _ = self.editor.with(|bench| {
                            bench.follow_edits();
                            Ok(())
                        });
                    }
                }
            }
        }
    }

    /// Starts what needs a reply from the client, without waiting for it.
    /// Returns the status for our own plug-ins, and the age of the oldest run.
    fn refresh(&self, announced: &mut Vec<u64>) -> (Option<EvaluationStatus>, Option<Duration>) {
        let abilities = self.abilities();
        let (Refresh { results, tests: tests_changed, tokens }, runs) = self.editor.lock(|bench| {
            let runs = bench
                .headway()
                .into_iter()
                .map(|run| (run.id, bench.host.since(run.started), run.done, run.total));
            let runs = runs.collect::<Vec<_>>();
            (std::mem::take(&mut bench.refresh), runs)
        });
        if results && abilities.refreshes_hints {
            let client = self.client.clone();
            tokio::spawn(async move { client.inlay_hint_refresh().await });
        }
        if (results || tests_changed) && abilities.refreshes_lenses {
            let client = self.client.clone();
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
        if tokens && abilities.refreshes_tokens {
            let client = self.client.clone();
            tokio::spawn(async move { client.semantic_tokens_refresh().await });
        }
        announced.retain(|id| runs.iter().any(|(other, ..)| other == id));
        for &(id, age, ..) in &runs {
            if abilities.progress && age >= ANNOUNCE_AFTER && !announced.contains(&id) {
                tokio::spawn(self.clone().show_progress(*announced.push_mut(id)));
            }
        }
        let (done, total) =
            runs.iter().fold((0, 0), |sums, (.., done, total)| (sums.0 + done, sums.1 + total));
        let status = EvaluationStatus {
            running: !runs.is_empty(),
            done,
            total,
            results_changed: results,
            tests_changed,
        };
        (abilities.views.then_some(status), runs.iter().map(|(_, age, ..)| *age).max())
    }

    async fn show_progress(self, run: u64) {
        let token = progress_token(run);
        if self
            .client
            .send_request::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() })
            .await
            .is_err()
        {
            return;
        }
        let send = |value| {
            self.client.send_notification::<Progress>(ProgressParams {
                token: token.clone(),
                value: ProgressParamsValue::WorkDone(value),
            })
        };
        let counts = || {
            self.editor.lock(|bench| {
                bench.headway().into_iter().find(|other| other.id == run).map(|run| (run.done, run.total))
            })
        };
        let (title, cancellable) = ("Computing answer sets".to_owned(), Some(true));
        send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
            title,
            cancellable,
            message: None,
            percentage: Some(0),
        }))
        .await;
        let mut last = None;
        while let Some((done, total)) = counts() {
            if last.replace(done) != Some(done) {
                let (message, percentage) =
                    (Some(format!("{done} of {total}")), Some((done * 100 / total.max(1)) as u32));
                send(WorkDoneProgress::Report(WorkDoneProgressReport { cancellable, message, percentage }))
                    .await;
            }
            tokio::time::sleep(2 * SHORTEST_TICK).await;
        }
        send(WorkDoneProgress::End(WorkDoneProgressEnd { message: None })).await;
    }

    pub(super) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.editor.change(|bench| {
            let meant = bench.headway().into_iter().find(|run| progress_token(run.id) == params.token);
            meant.map(|run| bench.end_run(run.id))
        });
    }
}
