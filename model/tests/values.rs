//! Values last as long as something holds them, and no longer. It counts those of the whole process, so it is one test.

use dlpi_model::{Held, Relation, SharedScope, Table, Term, Value, ValueKind, scope};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

fn nested(name: &str, depth: usize) -> Value {
    (0..depth).fold(Value::new(ValueKind::Constant(name)), |inner, _| {
        Value::new(ValueKind::Function("f", &[inner]))
    })
}

fn holders_keep_a_value_and_its_parts() {
    let term = scope(|| Term::from(nested("a", 2)));
    let rows = scope(|| Relation::from(Table::of_distinct(1, [&[nested("b", 1)][..]].into_iter())));
    scope(|| nested("gone", 200_000));
    assert_eq!(Value::count(), 5);
    assert_eq!(
        format!(
            "{} {}",
            term.as_value().expect("it is ground"),
            rows.rows().flatten().next().expect("it has a row")
        ),
        "f(f(a)) f(b)"
    );
}

fn a_digest_follows_the_content_and_not_the_place() {
    let digests = |name: &str| {
        (0..1_000).map(|at| scope(|| nested(&format!("{name}{at}"), 1).digest())).collect::<Vec<_>>()
    };
    let first = digests("a");
    assert!(digests("b").iter().all(|it| !first.contains(it)));
    assert_eq!(digests("a"), first);
}

fn a_scope_keeps_what_its_thread_has_dropped_and_what_its_helpers_have_made() {
    let held = scope(|| Held::from(nested("a", 1)));
    scope(|| {
        let (dropped, shared) = (*held, SharedScope::of_this_thread());
        drop(held);
        let made = on_threads(1, |_| shared.enter(|| nested("b", 1)));
        drop(shared);
        assert_eq!(format!("{dropped} {}", made[0]), "f(a) f(b)");
    });
}

fn threads_make_and_drop_the_same_values() {
    on_threads(4, |seed| {
        let (mut random, mut kept) = (SmallRng::seed_from_u64(seed), Vec::new());
        for _ in 0..50_000 {
            let name = ["a", "b", "c", "d", "e", "g"][random.random_range(0..6)];
            kept.push((name, scope(|| Held::from(nested(name, 1)))));
            while !kept.is_empty() && random.random_bool(0.6) {
                let (name, held) = kept.swap_remove(random.random_range(0..kept.len()));
                assert_eq!((held.to_string(), scope(|| nested(name, 1))), (format!("f({name})"), *held));
            }
        }
    });
}

#[allow(clippy::disallowed_methods, reason = "the model knows no host")]
fn on_threads<T: Send>(count: u64, work: impl Fn(u64) -> T + Sync) -> Vec<T> {
    let work = &work;
    std::thread::scope(|threads| {
        let all: Vec<_> = (0..count).map(|number| threads.spawn(move || work(number))).collect();
        all.into_iter().map(|it| it.join().expect("it does not panic")).collect()
    })
}

#[test]
fn values_go_with_their_last_holder() {
    for case in [
        holders_keep_a_value_and_its_parts,
        a_digest_follows_the_content_and_not_the_place,
        a_scope_keeps_what_its_thread_has_dropped_and_what_its_helpers_have_made,
        threads_make_and_drop_the_same_values,
    ] {
        case();
        assert_eq!(Value::count(), 0);
    }
    let held = scope(|| Held::from(nested("a", 1)));
    let outside = nested("a", 1);
    drop(held);
    assert_eq!(outside.to_string(), "f(a)", "what is made outside any scope stays");
}
