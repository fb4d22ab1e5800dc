//! Where clingo wraps, we give the exact result or an error.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::{answer_sets, load};
use crate::definitions::case::{by_clingo_alone, seeds, solver};

const NUMBERS: [i128; 11] =
    [0, 1, -1, 2, -2, 31, 46_341, 65_536, 2_147_483_646, 2_147_483_647, -2_147_483_648];

/// Its text, and for each of the two values of `X` its exact value, with whether a step on the way overflows.
fn expression(random: &mut SmallRng, depth: usize, values: [i128; 2]) -> (String, [(Option<i128>, bool); 2]) {
    if depth == 0 {
        let number = *NUMBERS.choose(random).unwrap();
        return if random.random_bool(0.5) {
            ("X".to_owned(), values.map(|it| (Some(it), false)))
        } else {
            (format!("({number})"), [(Some(number), false); 2])
        };
    }
    let (operator, shallower) = (
        *["+", "-", "*", "/", "\\", "**", "neg", "abs"].choose(random).unwrap(),
        random.random_range(0..depth),
    );
    let ((left_text, left), (right_text, right)) =
        (expression(random, depth - 1, values), expression(random, shallower, values));
    let (text, right) = match operator {
        "neg" => (format!("(-{left_text})"), left),
        "abs" => (format!("|{left_text}|"), left),
        _ => (format!("({left_text}{operator}{right_text})"), right),
    };
    let apply = |a: i128, b: i128| match operator {
        "+" => Some(a.saturating_add(b)),
        "-" => Some(a.saturating_sub(b)),
        "*" => Some(a.saturating_mul(b)),
        "/" => a.checked_div(b),
        "\\" => a.checked_rem(b),
        "**" if b < 0 => (a != 0).then_some(0),
        "**" => Some(a.saturating_pow(if b > 200 { 200 + b % 2 } else { b } as u32)),
        "neg" => Some(a.saturating_neg()),
        _ => Some(a.saturating_abs()),
    };
    (
        text,
        [0, 1].map(|at| {
            let value = left[at].0.zip(right[at].0).and_then(|(a, b)| apply(a, b));
            (value, left[at].1 || right[at].1 || value.is_some_and(|it| i32::try_from(it).is_err()))
        }),
    )
}

#[test]
fn arithmetic_never_wraps() {
    let (mut solvers, mut outcomes) = ([solver(), by_clingo_alone()], [0; 2]);
    for seed in seeds(600) {
        let mut random = SmallRng::seed_from_u64(seed);
        let values = [0; 2].map(|_| *NUMBERS.choose(&mut random).unwrap());
        let (term, results) = expression(&mut random, 1 + seed as usize % 3, values);
        // The value that `e` lacks must cause no error.
        let text = format!(
            "d({};{};2147483645). e({};{}). #show out/1. out(Y) :- d(X), Y = {term}, e(X).",
            values[0], values[1], values[0], values[1]
        );
        let expected = results.iter().filter_map(|it| it.0).map(|it| format!("out({it})")).collect();
        let (program, expected) = (load(&text).unwrap().0, [expected].into());
        for solver in &mut solvers {
            match answer_sets(solver, &program) {
                Ok(found) => {
                    outcomes[0] += 1;
                    assert_eq!(found, expected, "{text}");
                }
                Err(error) => {
                    outcomes[1] += 1;
                    assert!(
                        error.to_string().contains("overflow") && results.iter().any(|it| it.1),
                        "{error} for {text}"
                    );
                }
            }
        }
    }
    assert!(outcomes.iter().all(|it| *it > 100), "too dull: {outcomes:?}");
}
