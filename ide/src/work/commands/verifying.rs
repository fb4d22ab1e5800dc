//! `dlpi.verify`.

use dlpi_analysis::{BaseId, name_of};
use dlpi_engine::report::findings::summary;
use dlpi_engine::report::json::{self, VerifiedJson};
use dlpi_engine::tasks::verify::{Audit, AuditSettings, Verified};
use itertools::Itertools;

use super::errand::Errand;
use super::solving::refusal;
use super::subject::Target;
use crate::evaluation::findings::Pinboard;
use crate::state::editor::Wake;
use crate::state::refusal::Refusal;
use crate::state::workbench::Workbench;
use crate::views::replies::{FindingJson, VerifiedReply};
use crate::views::request::Arguments;

impl Workbench {
    /// With all that share a file with them, however indirectly. A rule is dead only if none of its users needs it.
    fn entangled(&self, Target { base, file }: Target) -> Vec<BaseId> {
        let (mut all, mut next) =
            (Vec::from_iter(self.project().holders(file).first().copied().or(Some(base))), 0);
        while let Some(base) = all.get(next) {
            let others = self.files_of(*base).iter().flat_map(|file| self.project().holders(*file));
            all.extend(others.copied().filter(|it| !all.contains(it)).unique().collect_vec());
            next += 1;
        }
        all
    }

    fn audit(&mut self, bases: &[BaseId], arguments: &Arguments) -> Result<Audit, Refusal> {
        let (mut audit, only) = (Audit::default(), arguments.object.as_deref().map(name_of));
        for &base in bases {
            self.workspace.build(base);
            let (label, reader) =
                (self.label(base), self.project().get(base).ok_or(Refusal::Fault(None))?.main_file());
            let evaluable = self
                .evaluable(base, reader)
                .map_err(|reason| Refusal::Failed(format!("{label}: {reason}")))?;
            let hierarchy = &evaluable.kb.hierarchy;
            let objects =
                hierarchy.solvable().filter(|it| only.is_none() || hierarchy.name(*it) == only.as_ref());
            audit.include(evaluable, &label, &objects.collect_vec());
            self.free_what_is_idle();
        }
        Ok(audit)
    }

    fn pin(&mut self, bases: Vec<BaseId>, verified: &Verified) -> serde_json::Value {
        self.unpin(&bases);
        let board = Pinboard::new(self.sources(), bases, verified);
        board.files().into_iter().for_each(|file| self.mark(file));
        let found = board.files().into_iter().flat_map(|file| board.diagnostics(self.sources(), file));
        let findings = found.sorted_by_key(|it| it.severity).map(|it| FindingJson {
            location: self.locator().address(it.location),
            severity: it.severity.name(),
            code: it.code.name(),
            message: it.message,
        });
        let reply = VerifiedReply {
            summary: summary(verified),
            findings: findings.collect(),
            verified: VerifiedJson::new(self.sources(), verified),
        };
        let reply = json::value(&reply);
        self.pinboards.push(board);
        reply
    }

    pub(super) fn verify(&mut self, arguments: &Arguments) -> Result<Errand, Refusal> {
        let target = self.subject(arguments)?;
        if let Some(name) = &arguments.object {
            self.evaluable(target.base, target.file)
                .map_err(Refusal::Failed)?
                .object(name)
                .map_err(refusal)?;
        }
        let bases = self.entangled(target);
        let (audit, rows) = (self.audit(&bases, arguments)?, arguments.row_bound());
        let ticket = self.request_run(target.base, audit.object_count());
        let tickets =
            bases.iter().map(|base| self.ticket(ticket.run, *base, ticket.cancel.clone())).collect_vec();
        Ok(Errand::later(Some(ticket.run), move |editor| {
            let settings = AuditSettings {
                rows,
                seconds: ticket.limits.seconds,
                cancel: ticket.cancel.clone(),
                resources: editor.resources(ticket.limits.megabytes),
                most_threads: editor.host.cores().saturating_sub(1).max(1),
            };
            let found = audit.run(&settings, || {
                editor.lock_and_yield(|bench| bench.count_done(ticket.run, 1));
                (editor.wake)(Wake::News);
            });
            editor.lock(|bench| match tickets.iter().all(|it| bench.is_current(it)) {
                _ if ticket.cancel.is_cancelled() => Err(Refusal::failed("verifying was stopped")),
                true => Ok(bench.pin(bases, &audit.conclude(bench.sources(), found, rows))),
                false => Err(Refusal::TextChanged),
            })
        }))
    }
}
