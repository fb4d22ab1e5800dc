//! Keeps one input as a test: that for which a test has failed, or that of a form.

use dlpi_analysis::edits::add_object;
use dlpi_analysis::{Edit, View};
use dlpi_engine::narration::inputs::as_facts;
use dlpi_engine::tasks::conclusions::Conclusions;
use dlpi_engine::tasks::test::failure::CaseOfTest;
use dlpi_model::{Declaration, Head, Literal, ObjectId, Slot, StatementId};
use dlpi_syntax::{Parse, ast};
use itertools::Itertools;

use super::test_from_result::{free_name, home};
use crate::context::snapshot::Snapshot;
use crate::evaluation::test_board::{TestState, tests_in};

/// Expectations of a test for a form.
const MOST_EXPECTATIONS: usize = 24;
/// Objects for which a failure is offered.
const MOST_OFFERED: usize = 3;

fn fact_lines(facts: &[Literal]) -> impl Iterator<Item = String> {
    facts.chunk_by(|one, next| one.name == next.name).map(as_facts)
}

/// With the conclusions as its expectations, or without any if there is no answer set. Fails with the reason.
pub fn of_form(
    view: &View,
    object: ObjectId,
    facts: &[Literal],
    found: Option<&Conclusions>,
) -> Result<Edit, String> {
    let file = home(view, object).ok_or("the object differs between the knowledge bases of this file")?;
    let source = &view.sources[file];
    let expectations = found.iter().flat_map(|it| &it.all).take(MOST_EXPECTATIONS);
    let mut lines = expectations.map(|it| format!("#{} {}.", it.frequency.word(), it.literal)).collect_vec();
    lines.extend(lines.is_empty().then(|| format!("#answers {}.", u8::from(found.is_some()))));
    let lines = fact_lines(facts).chain(lines).collect_vec();
    if !Parse::new(&lines.join("\n"), source.dialect()).errors().is_empty() {
        return Err(format!("the `{}` dialect of this file cannot state the case", source.dialect().name()));
    }
    let parent = view.kb.hierarchy.name(object);
    let name = free_name(source, &parent.map_or("a case".to_owned(), |it| format!("a case of {it}")))
        .unwrap_or_default();
    let parent = parent.map(|it| format!(" : {it}")).unwrap_or_default();
    Ok(add_object(view.sources, file, None, &format!("#test {name}{parent}"), &lines))
}

/// The test, but for one input below one object.
fn narrowed(view: &View, header: StatementId, case: &CaseOfTest) -> Result<Edit, String> {
    let (source, kb) = (view.source(), view.kb);
    let test = source.header(header.slot).ok_or("the test is gone")?;
    let parents = match &case.object {
        Some(name) => vec![name],
        None => test.parents.iter().map(|it| &it.0).collect(),
    };
    // An object of one site is unknown to the other knowledge bases that hold the test.
    let foreign =
        parents.iter().find(|name| view.widest().iter().any(|kb| kb.hierarchy.find(name).is_none()));
    let file = foreign
        .and_then(|name| view.widest().iter().find_map(|kb| kb.hierarchy.object(kb.hierarchy.find(name)?)));
    let file = file.map_or(view.file, |it| it.id.file);
    if view.sources[file].dialect() != source.dialect() {
        return Err("the file of that object has another dialect".to_owned());
    }
    let text = |slot: &Slot| source.text()[ast::trimmed_range(&source.node(*slot))].to_owned();
    let has =
        |slot: &Slot, is_meant: fn(&Head) -> bool| source.rule(*slot).is_some_and(|it| is_meant(&it.head));
    let inner = source.slots_of_object(header.slot).iter().skip(1).dropping_back(1).collect_vec();
    let own = inner
        .iter()
        .filter(|it| !has(it, |it| matches!(it, Head::Quantifier(_))))
        .map(|it| text(it))
        .collect_vec();
    let input =
        case.input.iter().flatten().filter(|it| !own.contains(&format!("{it}."))).cloned().collect_vec();
    // Only `#all_inputs` keeps stored rows out of a test, and only it demands an answer set without an expectation.
    let is_stored = |(_, it): (_, &Declaration)| {
        !it.is_one && kb.heads_of(&it.signature()).all().iter().any(|it| !kb.hierarchy.is_test(it.object()))
    };
    let expects = inner.iter().any(|it| has(it, |it| matches!(it, Head::Expectation(_))));
    let stays_open = case.input.is_some() && (!expects || kb.inputs(view.sources).into_iter().any(is_stored));
    let lines =
        fact_lines(&input).chain(stays_open.then(|| "#all_inputs.".to_owned())).chain(own).collect_vec();
    let words = test.name.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(&test.name);
    let name = free_name(&view.sources[file], &format!("{words}, in one case")).unwrap_or_default();
    let parents =
        if parents.is_empty() { String::new() } else { format!(" : {}", parents.iter().join(", ")) };
    Ok(add_object(
        view.sources,
        file,
        (file == view.file).then_some(header),
        &format!("#test {name}{parents}"),
        &lines,
    ))
}

/// For a test that has failed: each title, with the edit or the reason why there is none.
pub fn assists(
    Snapshot { view, tests: board, .. }: &Snapshot,
    test: ObjectId,
) -> Vec<(String, Result<Edit, String>)> {
    let header = view.kb.hierarchy.object(test).map(|it| it.id);
    let Some((key, header)) = tests_in(view.sources, view.file).into_iter().find(|it| Some(it.1) == header)
    else {
        return Vec::new();
    };
    let verdicts = board.standings(view.project, &key).into_iter().filter_map(|it| match it.state {
        TestState::Current(judged) => Some(judged),
        _ => None,
    });
    let cases =
        verdicts.flat_map(|it| &it.failures).filter_map(|it| it.case.as_ref()).unique_by(|it| &it.object);
    let offer = |case: &CaseOfTest| {
        let place = case.object.as_ref().map(|it| format!(" of {it}")).unwrap_or_default();
        let what = if case.input.is_some() { "input" } else { "case" };
        (format!("Keep the failing {what}{place} as a test"), narrowed(view, header, case))
    };
    cases.take(MOST_OFFERED).map(offer).collect()
}
