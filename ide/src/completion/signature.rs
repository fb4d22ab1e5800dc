//! Signature help inside the arguments of a predicate, a built-in or a function.

use dlpi_analysis::{TextSize, View};
use itertools::Itertools;

use crate::context::site::{CONSULTED, Place, Site, documentation, parameter_names};
use crate::context::vocabulary::calls_of;

pub struct CallForm {
    pub name: String,
    pub parameters: Vec<String>,
    pub documentation: String,
}

pub struct Help {
    /// By rising arity.
    pub signatures: Vec<CallForm>,
    pub active: usize,
    pub parameter: usize,
}

pub fn signature_help(view: &View, offset: TextSize) -> Option<Help> {
    let site = Site::new(view, offset);
    let Place::Argument(call) = &site.place else { return None };
    let builtins = calls_of(&call.name).map(|word| CallForm {
        name: word.name.to_owned(),
        parameters: word.parameters.iter().map(ToString::to_string).collect(),
        documentation: word.meaning.replace('`', ""),
    });
    let predicates =
        view.widest().iter().flat_map(|kb| kb.namesakes(&call.name).iter().map(move |it| (kb, it)));
    let predicates = predicates.map(|(kb, predicate)| {
        let heads = site.visible(view, kb, predicate).take(CONSULTED).collect_vec();
        CallForm {
            name: call.name.to_string(),
            parameters: match predicate.declaration() {
                Some(input) => input.columns.iter().map(ToString::to_string).collect(),
                None => parameter_names(predicate, &heads),
            },
            documentation: documentation(view, predicate, &heads).join("\n"),
        }
    });
    let signatures =
        builtins.chain(predicates).filter(|it| !it.parameters.is_empty()).unique_by(|it| it.parameters.len());
    let signatures = signatures.sorted_by_key(|it| it.parameters.len()).collect_vec();
    let active = signatures
        .iter()
        .position(|it| it.parameters.len() > call.index)
        .or(signatures.len().checked_sub(1))?;
    Some(Help { signatures, active, parameter: call.index })
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(text: &str, expected: Option<&str>) {
        let fixture = Fixture::new(text);
        let shown = super::signature_help(&fixture.view(), fixture.offset).map(|help| {
            let active = &help.signatures[help.active];
            format!(
                "{}({}) at {}: {}",
                active.name,
                active.parameters.join(","),
                help.parameter,
                active.documentation
            )
        });
        assert_eq!(shown.as_deref(), expected);
    }

    #[test]
    fn predicates_and_builtins() {
        check("p(1).\n% Pairs.\np(A,B) :- q(A,B). r :- p(f(1,2),$0", Some("p(A,B) at 1: Pairs."));
        check("r :- #int(1,$0).", Some("#int(Lo,Hi,X) at 1: X is an integer from Lo to Hi."));
        check("p(1). r :- p(1), $0", None);
        check(
            "#dialect dlpi. day(a). r(@day($0",
            Some("@day(Date) at 0: The day of the month, from 1 to 31."),
        );
        check(
            "#dialect dlpi. r :- p(X), Y = @round(X * @min(1,2), $0",
            Some("@round(X,Places) at 1: X rounded to so many decimal places. A half goes away from zero."),
        );
    }
}
