//! Coverage in words.

use dlpi_analysis::Sources;
use dlpi_model::StatementId;
use itertools::Itertools;

use crate::tasks::test::coverage::RuleCoverage;

/// Rules that are named under one heading. JSON and lcov have all.
const NAMED: usize = 30;

type Covered = (StatementId, RuleCoverage);

pub fn text(sources: &Sources, rules: &[Covered]) -> String {
    let section = |title: &str, gap: &dyn Fn(RuleCoverage) -> Option<Option<&'static str>>| {
        let judged = rules.iter().filter_map(|(id, it)| Some((*id, gap(*it)?))).collect_vec();
        let gaps = judged.iter().filter_map(|(id, gap)| Some((*id, (*gap)?))).collect_vec();
        let named = gaps.iter().take(NAMED).map(|(id, gap)| {
            format!(
                "  {}:{}: {gap}: {}\n",
                sources[id.file].path.display(),
                sources.line(*id),
                sources.quote(*id)
            )
        });
        let rest = (gaps.len() > NAMED).then(|| format!("  … {} more\n", gaps.len() - NAMED));
        format!("{title}: {} of {}\n{}", judged.len() - gaps.len(), judged.len(), named.chain(rest).join(""))
    };
    let sections = [
        section("rules that applied", &|it| Some(it.missing.applied.then_some("never applied"))),
        section("exceptions that won", &|it| {
            it.possible.won.then_some(it.missing.won.then_some("never won"))
        }),
        section("threatened rules seen both overridden and not", &|it| {
            it.possible.overridden.then_some(match (it.missing.overridden, it.missing.applied) {
                (true, true) => Some("seen neither way"),
                (true, false) => Some("never overridden"),
                (false, true) => Some("always overridden"),
                (false, false) => None,
            })
        }),
    ];
    format!("\n{}", sections.concat())
}
