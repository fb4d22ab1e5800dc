//! The one task that tells the client what has changed, so that messages keep their order.

use std::time::Duration;

use dlpi_analysis::wording::count;
use dlpi_model::FileId;

use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

use crate::Server;
use crate::messages::{ChangesNotice, EvaluationStatus};
use crate::state::State;
use dlpi_ide::markup::Markup;
use dlpi_ide::{hints, no_answer_set, test_marks, whole_file};

/// For one file; the most serious are kept.
const MOST_DIAGNOSTICS: usize = 500;
/// Runs that end sooner show no progress.
const ANNOUNCE_AFTER: Duration = Duration::from_millis(300);
/// After this, results are compared with the text even if the client has not asked for them.
const TYPING_PAUSE: Duration = Duration::from_millis(150);
const SHORTEST_TICK: Duration = Duration::from_millis(100);
const LONGEST_TICK: Duration = Duration::from_secs(1);

pub fn progress_token(run: u64) -> ProgressToken {
    ProgressToken::String(format!("dlpi/evaluation/{run}"))
}

impl State {
    fn diagnostics(&self, file: FileId) -> Option<Vec<Diagnostic>> {
        let (snapshot, converter) = (self.snapshot(file)?, self.converter());
        let report = snapshot.view.report(MOST_DIAGNOSTICS, |_| true);
        let behind = snapshot.view.kb.errors_behind_includes(snapshot.view.sources, file);
        let (evaluated, unmarked) = no_answer_set::diagnostics(&snapshot);
        let evaluated = evaluated.into_iter().map(|(_, it)| it);
        let found = report.diagnostics.into_iter().chain(behind).chain(evaluated).chain(
            test_marks::diagnostics(snapshot.view.sources, snapshot.tests, file, Some(&snapshot.view)),
        );
        let mut all: Vec<Diagnostic> = found.map(|diagnostic| converter.diagnostic(&diagnostic)).collect();
        if report.omitted > 0 {
            let message = format!(
                "{} more diagnostics are not shown; `dlpi check --format json` lists all",
                report.omitted
            );
            all.push(converter.remark(Range::default(), "too-many-diagnostics", message));
        }
        if unmarked > 0 {
            let message = format!(
                "{} without an answer set not marked; `dlpi solve --all-objects` names all",
                count(unmarked, "more object")
            );
            all.push(converter.remark(Range::default(), "too-many-diagnostics", message));
        }
        if !self.client.inlay_hints {
            let plain = Markup { sources: snapshot.view.sources, reader: file, address: None };
            for (object, hint) in hints::object_hints(&snapshot, &plain, whole_file(&snapshot.view), false)
                .into_iter()
                .take(MOST_DIAGNOSTICS)
            {
                let message = std::iter::once(hint.label).chain(hint.tooltip).collect::<Vec<_>>().join("\n");
                all.push(converter.remark(
                    converter.range(file, dlpi_ide::anchor(&snapshot.view, object)),
                    "answer-sets",
                    message,
                ));
            }
        }
        Some(all)
    }

    /// The failed tests of the next file that is not open, and that has any or had some.
    fn next_unopened(&mut self) -> Option<(Url, Vec<Diagnostic>, Option<i32>)> {
        loop {
            let file = self.reviews.to_mark.pop_first()?;
            let (sources, converter) = (self.workspace.sources(), self.converter());
            if self.documents.contains_key(&file) {
                continue;
            }
            let exists = sources.ids().any(|it| it == file);
            let failed = if exists {
                test_marks::diagnostics(sources, &self.reviews.board, file, None)
            } else {
                Vec::new()
            };
            if !failed.is_empty() {
                let (uri, all) =
                    (converter.uri(file), failed.iter().map(|it| converter.diagnostic(it)).collect());
                self.reviews.marked.insert(file, uri.clone());
                return Some((uri, all, None));
            } else if let Some(uri) = self.reviews.marked.remove(&file) {
                return Some((uri, Vec::new(), None));
            }
        }
    }

    /// What the last save has changed, once.
    fn take_headline(&mut self) -> Option<Option<String>> {
        let (objects, is_news) = self.reviews.changes.as_mut()?;
        std::mem::take(is_news).then(|| dlpi_api::internal::diff::headline(objects))
    }

    /// The next document whose diagnostics differ from the client's; the one being edited comes first.
    fn next_publication(&mut self) -> Option<(Url, Vec<Diagnostic>, Option<i32>)> {
        if let Some(uri) = self.closed.pop() {
            return Some((uri, Vec::new(), None));
        }
        loop {
            let waiting = self.documents.iter_mut().filter(|(_, document)| document.needs_diagnostics);
            let Some((&file, document)) =
                waiting.min_by_key(|(file, _)| (Some(**file) != self.last_edited, **file))
            else {
                return self.next_unopened();
            };
            document.needs_diagnostics = false;
            let version = document.version;
            if !self.client.inlay_hints || document.results.has_blame() {
                self.follow_edits();
            }
            let current = (version, self.diagnostics(file)?);
            let document = self.documents.get_mut(&file)?;
            if document.published.as_ref() != Some(&current) {
                document.published = Some(current.clone());
                return Some((document.uri.clone(), current.1, Some(current.0)));
            }
        }
    }
}

impl Server {
    pub(super) async fn report(self) {
        let mut was_running = false;
        loop {
            while let Some((uri, diagnostics, version)) =
                self.shared.with(|state| Ok(state.next_publication())).ok().flatten()
            {
                self.client.publish_diagnostics(uri, diagnostics, version).await;
                // Lets this one be written, and the next keystroke be read, before another file is analysed.
                tokio::task::yield_now().await;
            }
            let (status, age) = self.refresh();
            let headline = self.shared.state.lock().take_headline();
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
            let lag = self.shared.state.lock().results_lag().then_some(TYPING_PAUSE);
            match age.map(|age| (age / 3).clamp(SHORTEST_TICK, LONGEST_TICK)).into_iter().chain(lag).min() {
                None => self.shared.news.notified().await,
                Some(pause) => {
                    if tokio::time::timeout(pause, self.shared.news.notified()).await.is_err() {
                        let _ = self.shared.with(|state| {
                            state.follow_edits();
                            Ok(())
                        });
                    }
                }
            }
        }
    }

    /// Starts what needs a reply from the client, without waiting for it.
    /// Returns the status for our own plug-ins, and the age of the oldest run.
    fn refresh(&self) -> (Option<EvaluationStatus>, Option<Duration>) {
        let mut state = self.shared.state.lock();
        let abilities = state.client;
        let (results, tokens) =
            (std::mem::take(&mut state.results_changed), std::mem::take(&mut state.tokens_changed));
        if results && abilities.refreshes_hints {
            let client = self.client.clone();
            tokio::spawn(async move { client.inlay_hint_refresh().await });
        }
        let tests_changed = std::mem::take(&mut state.reviews.tests_changed);
        if (results || tests_changed) && abilities.refreshes_lenses {
            let client = self.client.clone();
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
        if tokens && abilities.refreshes_tokens {
            let client = self.client.clone();
            tokio::spawn(async move { client.semantic_tokens_refresh().await });
        }
        for run in
            state.runs.iter_mut().filter(|run| abilities.progress && run.started.elapsed() >= ANNOUNCE_AFTER)
        {
            if !std::mem::replace(&mut run.is_announced, true) {
                tokio::spawn(self.clone().show_progress(run.id));
            }
        }
        let (done, total) =
            state.runs.iter().fold((0, 0), |(done, total), run| (done + run.done, total + run.total));
        let status = EvaluationStatus {
            running: !state.runs.is_empty(),
            done,
            total,
            results_changed: results,
            tests_changed,
        };
        (abilities.views.then_some(status), state.runs.iter().map(|run| run.started.elapsed()).max())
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
            self.shared
                .state
                .lock()
                .runs
                .iter()
                .find(|other| other.id == run)
                .map(|run| (run.done, run.total))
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
                    (Some(format!("{done} of {total} objects")), Some((done * 100 / total.max(1)) as u32));
                send(WorkDoneProgress::Report(WorkDoneProgressReport { cancellable, message, percentage }))
                    .await;
            }
            tokio::time::sleep(2 * SHORTEST_TICK).await;
        }
        send(WorkDoneProgress::End(WorkDoneProgressEnd { message: None })).await;
    }

    pub(super) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.shared.change(|state| state.runs.retain(|run| progress_token(run.id) != params.token));
    }
}
