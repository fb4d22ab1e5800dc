//! The library, which searches without a worker.

use std::time::Duration;

use dlpi_api::{Error, KnowledgeBase, Request, Truth};

use super::case::{seeds, sorted};
use super::generator::generate;
use super::oracle::bits;
use super::shapes::SHAPES;
use super::syntax::Kind;
use crate::support::Sets;

/// Nothing for an overflow.
fn sets_of(request: &Request) -> Option<Sets> {
    match request.clone().time_limit(Duration::from_secs(10)).answer_sets(0) {
        Ok(sets) => Some(sorted(sets.iter().map(|set| set.literals().map(|it| it.to_string()).collect()))),
        Err(Error::NoAnswerSet(_)) => Some(Vec::new()),
        Err(Error::Failed(message)) if message.starts_with("integer overflow") => None,
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn answers_agree_with_the_definitions_and_facts_act_as_an_object() {
    let (mut truths, mut changed) = (Vec::new(), 0);
    for (base, grounds) in SHAPES.iter().flat_map(|shape| seeds(30).map(|seed| generate(shape, seed))) {
        let kb = KnowledgeBase::from_text(&base.to_string()).unwrap();
        for (number, ground) in base.objects().zip(grounds) {
            let object =
                if number == 0 { kb.only_object() } else { kb.object(&format!("o{number}")) }.unwrap();
            let (expected, case) = (ground.reported(), format!("o{number} of {base}"));
            let literals: Vec<_> = bits(ground.head_literals())
                .take(3)
                .map(|bit| (bit, kb.literal(ground.names(bit).first().unwrap()).unwrap()))
                .collect();

            // First, so that a fact which outlived its request would show below.
            if number > 0 && base.rules.iter().all(|it| it.kind != Kind::Query) {
                // Other facts than those that some rule could give might make the program infinite.
                let facts = literals.iter().rev().take(2).map(|it| it.1.clone());
                let written: String = facts.clone().map(|it| format!("{it}. ")).collect();
                let whole =
                    KnowledgeBase::from_text(&format!("{base} below : o{number} {{ {written} }}")).unwrap();
                let found = sets_of(&facts.fold(object.request(), Request::fact));
                if let Some((found, wanted)) = found.zip(sets_of(&whole.object("below").unwrap().request())) {
                    assert_eq!(found, wanted, "{written}under {case}");
                    changed += usize::from(!found.is_empty() && !written.is_empty());
                }
            }

            let Some(found) = sets_of(&object.request()) else { continue };
            assert_eq!(found, sorted(expected.iter().map(|it| ground.names(*it))), "{case}");
            for (bit, literal) in literals.iter().filter(|_| !expected.is_empty()) {
                let truth = match expected.iter().filter(|set| *set & bit != 0).count() {
                    0 => Truth::Never,
                    count if count == expected.len() => Truth::Always,
                    _ => Truth::Sometimes,
                };
                assert_eq!(object.request().holds(literal), Ok(truth), "{literal} in {case}");
                assert_eq!(
                    object.request().ask(&literal.to_string()).map(|it| it.truth()),
                    Ok(truth),
                    "{literal} in {case}"
                );
                truths.push(truth);
            }
        }
    }
    assert!(
        changed > 50 && [Truth::Always, Truth::Sometimes, Truth::Never].iter().all(|it| truths.contains(it))
    );
}
