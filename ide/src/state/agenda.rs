//! The work that waits and the work that goes on, and which may start.
//!
//! Nobody knows beforehand what will take long. So each job has a core to itself for a moment, and after that others start
//! beside it. If too many go on, the least important makes way, and starts anew when all else has had its moment.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use dlpi_analysis::BaseId;
use dlpi_solver::Cancel;

use super::run::{Motive, Run};

const MOMENT: Duration = Duration::from_millis(200);

/// The most urgent comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    InView,
    Test,
    Comparison,
    Object,
    Slow,
}

impl Urgency {
    /// Tests and comparisons go on beside the solving of objects.
    fn is_review(self) -> bool {
        matches!(self, Urgency::Test | Urgency::Comparison)
    }
}

/// With the attention that its knowledge base has. The least comes first.
pub type Priority = (Urgency, Reverse<u64>);

pub struct Underway {
    pub id: u64,
    pub base: BaseId,
    pub is_comparison: bool,
    pub priority: Priority,
    pub since: Duration,
    pub cancel: Cancel,
}

/// Of a command, or of all that goes on in the background.
#[derive(Debug, Clone, Copy)]
pub struct Headway {
    pub id: u64,
    pub started: Duration,
    pub done: usize,
    pub total: usize,
}

#[derive(Default)]
pub struct Agenda {
    pub runs: Vec<Run>,
    /// The knowledge bases that are to get a run.
    pub due: BTreeMap<BaseId, Motive>,
    /// Those whose files that are not open may have other diagnostics now.
    pub unsurveyed: BTreeSet<BaseId>,
    pub underway: Vec<Underway>,
    /// The id, the start and the finished jobs of the background work, since there was last none.
    pub spell: Option<(u64, Duration, usize)>,
    last_id: u64,
}

/// Jobs that solve objects side by side. One core stays free for typing.
fn solving_lanes(cores: usize) -> usize {
    (cores - 1).clamp(1, 8)
}

/// One more reviews, and one more may take long.
fn most_underway(cores: usize) -> usize {
    solving_lanes(cores) + 2
}

/// How many threads should do the work. One of them is always free to start what is urgent.
pub fn threads_for(cores: usize) -> usize {
    most_underway(cores) + 1
}

impl Agenda {
    pub fn new_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    pub fn run_mut(&mut self, id: u64) -> Option<&mut Run> {
        self.runs.iter_mut().find(|run| run.id == id)
    }

    pub fn background(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(|run| !run.is_requested())
    }

    fn live(&self) -> impl Iterator<Item = &Underway> {
        self.underway.iter().filter(|job| !job.cancel.is_cancelled())
    }

    /// How long the jobs in view still have the machine to themselves.
    pub fn moment_in_view(&self, now: Duration) -> Option<Duration> {
        let in_view = self.live().filter(|job| job.priority.0 == Urgency::InView);
        in_view.filter_map(|job| (job.since + MOMENT).checked_sub(now)).max()
    }

    /// Makes room for a job, or tells how long to wait before asking again.
    pub fn admit(&self, priority: Priority, now: Duration, cores: usize) -> Result<(), Duration> {
        let urgency = priority.0;
        let moment_left =
            |job: &Underway| (job.since + MOMENT).checked_sub(now).filter(|_| job.priority <= priority);
        let rivals = self.live().filter(|job| job.priority.0.is_review() == urgency.is_review());
        let moments: Vec<Duration> = rivals.filter_map(moment_left).collect();
        let lanes = if urgency.is_review() { 1 } else { solving_lanes(cores) };
        if let Some(wait) = self.moment_in_view(now).filter(|_| urgency.is_review()) {
            return Err(wait);
        } else if moments.len() >= lanes {
            return Err(moments.into_iter().min().unwrap_or(MOMENT));
        } else if self.live().count() < most_underway(cores) {
            return Ok(());
        }
        let yielding = self.live().filter(|job| urgency != Urgency::Slow && moment_left(job).is_none());
        yielding.max_by_key(|job| (job.priority, job.since)).map(|job| job.cancel.cancel()).ok_or(MOMENT)
    }

    pub fn headway(&mut self, now: Duration) -> Vec<Headway> {
        let comparing = self.live().filter(|job| job.is_comparison && job.since + MOMENT < now).count();
        let left =
            self.background().map(|run| run.total - run.done).sum::<usize>() + self.due.len() + comparing;
        if left == 0 {
            self.spell = None;
        } else if self.spell.is_none() {
            self.spell = Some((self.new_id(), now, 0));
        }
        let requested = self.runs.iter().filter(|run| run.is_requested());
        let requested = requested.map(|run| Headway {
            id: run.id,
            started: run.started,
            done: run.done,
            total: run.total,
        });
        requested
            .chain(self.spell.map(|(id, started, done)| Headway { id, started, done, total: done + left }))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use dlpi_model::FileId;

    use super::*;

    fn with(jobs: &[(Urgency, u64)]) -> Agenda {
        let underway = jobs.iter().map(|&(urgency, since)| Underway {
            id: since,
            base: BaseId::Rooted(FileId(0)),
            is_comparison: false,
            priority: (urgency, Reverse(1)),
            since: Duration::from_millis(since),
            cancel: Cancel::default(),
        });
        Agenda { underway: underway.collect(), ..Agenda::default() }
    }

    /// At the moment 1,000 on two cores: the wait in milliseconds, or the starts of the jobs that make way.
    fn admit(agenda: &Agenda, urgency: Urgency, attention: u64) -> Result<Vec<u64>, u128> {
        agenda
            .admit((urgency, Reverse(attention)), Duration::from_secs(1), 2)
            .map_err(|wait| wait.as_millis())?;
        Ok(agenda.underway.iter().filter(|job| job.cancel.is_cancelled()).map(|job| job.id).collect())
    }

    #[test]
    fn a_job_waits_only_for_the_moment_of_one_that_matters_as_much() {
        let young = with(&[(Urgency::InView, 950)]);
        assert_eq!(admit(&young, Urgency::InView, 1), Err(150));
        assert_eq!(admit(&young, Urgency::Test, 2), Err(150));
        assert_eq!(admit(&young, Urgency::InView, 2), Ok(vec![]));
        assert_eq!(admit(&with(&[(Urgency::InView, 0)]), Urgency::Object, 0), Ok(vec![]));
        assert_eq!(admit(&with(&[(Urgency::Object, 950)]), Urgency::Test, 0), Ok(vec![]));
    }

    #[test]
    fn the_least_important_makes_way_but_not_for_what_is_slow_too() {
        let full = || with(&[(Urgency::Object, 0), (Urgency::Object, 300), (Urgency::InView, 600)]);
        assert_eq!(admit(&full(), Urgency::Object, 0), Ok(vec![300]));
        assert_eq!(admit(&full(), Urgency::Slow, 2), Err(200));
    }
}
