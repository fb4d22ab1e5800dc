//! Coverage as lcov.

use dlpi_analysis::Sources;
use dlpi_model::StatementId;
use itertools::Itertools;

use crate::tasks::test::coverage::RuleCoverage;

/// A line is hit if all of its rules applied. Winning, being overridden and not are branches.
pub fn lcov(sources: &Sources, rules: &[(StatementId, RuleCoverage)]) -> String {
    let mut text = String::new();
    for in_file in rules.chunk_by(|left, right| left.0.file == right.0.file) {
        text += &format!(
            "TN:\nSF:{}\n",
            sources[in_file[0].0.file].path.to_string_lossy().replace(['\r', '\n'], "?")
        );
        let numbered = in_file.iter().map(|(id, it)| (sources.line(*id), *it)).collect_vec();
        // Each record has whether it was hit, or nothing for a branch on a line that was not reached.
        let (mut lines, mut branches) = (Vec::new(), Vec::new());
        for on_line in numbered.chunk_by(|left, right| left.0 == right.0) {
            let (line, is_hit) = (on_line[0].0, on_line.iter().all(|(_, it)| !it.missing.applied));
            lines.push((format!("DA:{line}"), Some(is_hit)));
            for (block, (_, rule)) in
                on_line.iter().filter(|(_, it)| it.branches().next().is_some()).enumerate()
            {
                let own = rule.branches().enumerate();
                branches.extend(own.map(|(branch, (_, is_taken))| {
                    (format!("BRDA:{line},{block},{branch}"), is_hit.then_some(is_taken))
                }));
            }
        }
        for (records, total) in [(branches, "BR"), (lines, "L")] {
            let count = |is_hit: Option<bool>| is_hit.map_or("-", |it| if it { "1" } else { "0" });
            text.extend(records.iter().map(|(record, is_hit)| format!("{record},{}\n", count(*is_hit))));
            text += &format!(
                "{total}F:{}\n{total}H:{}\n",
                records.len(),
                records.iter().filter(|it| it.1 == Some(true)).count()
            );
        }
        text += "end_of_record\n";
    }
    text
}
