//! Numbers and dates through the library.

use dlpi_api::{Dialect, Error, KnowledgeBase, Literal, Loader, Value};

fn number(text: &str) -> Value {
    Value::number(text).unwrap()
}

#[test]
fn values_go_in_and_come_out_exactly() {
    let loader = Loader::default().dialect(Dialect::Dlpi).constant("rate", number("1.035"));
    let text = "due(Hired+90,Base*rate,Base/3,Base**30) :- staff(Hired,Base).";
    for guess in ["", "{ staff(H,B) } :- staff(H,B)."] {
        let object = loader.load_text(&format!("{text} {guess}")).unwrap().only_object().unwrap();
        let staff = Literal::new("staff", [Value::date(2026, 7, 1).unwrap(), number("100.00")]);
        let rows = object.request().fact(staff).ask("due(D,P,T,L), P > 103.4").unwrap().always;
        assert_eq!(
            rows,
            [[Value::date(2026, 9, 29).unwrap(), number("103.5"), number("100/3"), number("1e60")]]
        );
        assert_eq!(
            rows[0].iter().map(Value::as_fraction).collect::<Vec<_>>(),
            [None, Some((207, 2)), Some((100, 3)), None]
        );
    }
}

#[test]
fn a_cost_is_exact() {
    let object = KnowledgeBase::from_text("#dialect dlpi. a v b. :~ a. [0.25] :~ b. [1/3]")
        .unwrap()
        .only_object()
        .unwrap();
    let sets = object.request().answer_sets(0).unwrap();
    assert_eq!((sets[0].exact_cost(), sets[0].cost()), (vec![(0, number("0.25"))], &[(0, 1)][..]));
}

#[test]
fn what_has_no_value_is_an_error() {
    let ask = |text: &str, value| {
        KnowledgeBase::from_text(text)?.only_object()?.request().fact(Literal::new("p", [value])).ask("q")
    };
    let message = "`\"12.50\"` is a string and `5` is a number, and neither is less than the other (with X = \"12.50\") in `q :- p(X), X > 5.` (line 1)";
    assert_eq!(
        ask("#dialect dlpi. q :- p(X), X > 5.", Value::from("12.50")),
        Err(Error::Failed(message.to_owned()))
    );
    let message = "`p(12.5)` has `12.5`, which needs the `dlpi` dialect";
    assert_eq!(ask("q :- p(X), X > 5.", number("12.50")), Err(Error::BadInput(message.to_owned())));
    assert!(matches!(
        Loader::default().constant("n", number("0.5")).load_text("p(n)."),
        Err(Error::Invalid(_))
    ));
}

#[test]
fn the_facts_of_a_request_may_mend_what_the_object_alone_fails_on() {
    let text = "#dialect dlpi. mean(S/N) :- S = #sum { X : p(X) }, N = #count { X : p(X) }.";
    let object = KnowledgeBase::from_text(text).unwrap().only_object().unwrap();
    let request = object.request().fact(Literal::new("p", [1])).fact(Literal::new("p", [2]));
    assert_eq!(request.ask("mean(M)").unwrap().always, [[number("1.5")]]);
    assert!(matches!(object.request().ask("mean(M)"), Err(Error::Failed(_))));
}
