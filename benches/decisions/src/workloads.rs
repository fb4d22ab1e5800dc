//! Policies that say the same in both languages, and the requests for them.

const REQUESTS: usize = 20_000;
const MORE_RULES: usize = 1_000;

const POLICY: &str = include_str!("../policy.dlpi");
const CEDAR_POLICY: &str = r#"
permit (principal, action, resource) when { principal.unit == context.owner };
forbid (principal, action, resource) when { principal.kind == "contractor" } unless { context.hour >= 9 && context.hour < 17 };
forbid (principal, action, resource) when { context.owner == "u1" && principal.kind != "auditor" };
"#;

const MONEY_POLICY: &str = r#"#dialect dlpi.
#functional limit/2.
company {
  #import staff(name, unit, kind) from "staff.csv".
  limit(P,250.00) :- asks(P).
  allow(P) :- asks(P), staff(P,Unit,_), owner(Unit), amount(A), limit(P,L), A <= L.
  #final -allow(P) :- asks(P), owner(u1), staff(P,_,Kind), Kind != auditor.
}
contractors : company { limit(P,L*0.5) :- asks(P), staff(P,_,contractor), #super limit(P,L). }
audit : contractors when hour(H), H >= 17 { -allow(P) :- asks(P), staff(P,_,contractor). }
"#;
const CEDAR_MONEY_POLICY: &str = r#"
permit (principal, action, resource)
when { principal.unit == context.owner && context.cents <= (if principal.kind == "contractor" then 12500 else 25000) };
forbid (principal, action, resource) when { principal.kind == "contractor" && context.hour >= 17 };
forbid (principal, action, resource) when { context.owner == "u1" && principal.kind != "auditor" };
"#;

pub struct Workload {
    pub name: &'static str,
    pub rows: usize,
    pub policy: String,
    pub cedar_policy: String,
    pub has_amount: bool,
    pub has_document: bool,
}

pub fn all() -> Vec<Workload> {
    let plain = |name, rows| Workload {
        name,
        rows,
        policy: POLICY.to_owned(),
        cedar_policy: CEDAR_POLICY.to_owned(),
        has_amount: false,
        has_document: false,
    };
    let many = |rule: &dyn Fn(usize) -> String| (0..MORE_RULES).map(rule).collect::<String>();
    let unrelated = many(&|n| format!("grant{n}(P) :- member{n}(P), not barred{n}(P).\n"));
    let related = many(&|n| format!("allow(P) :- asks(P), document(d{n}), staff(P,u{},_).\n", n % 50));
    let related_in_cedar = many(&|n| {
        format!(
            "permit (principal, action, resource == File::\"d{n}\") when {{ principal.unit == \"u{}\" && principal.kind != \"contractor\" }};\n",
            n % 50
        )
    });
    let unrelated_in_cedar =
        many(&|n| format!("permit (principal in Group::\"g{n}\", action == Action::\"a{n}\", resource);\n"));
    vec![
        plain("four rules", 100_000),
        plain("four rules", 1_000_000),
        Workload {
            policy: POLICY.replace("company {\n", &format!("company {{\n{unrelated}")),
            cedar_policy: CEDAR_POLICY.to_owned() + &unrelated_in_cedar,
            ..plain("and 1,000 unrelated", 100_000)
        },
        Workload {
            policy: POLICY.replace("company {\n", &format!("company {{\n{related}")),
            cedar_policy: CEDAR_POLICY.to_owned() + &related_in_cedar,
            has_document: true,
            ..plain("and 1,000 related", 100_000)
        },
        Workload {
            policy: MONEY_POLICY.to_owned(),
            cedar_policy: CEDAR_MONEY_POLICY.to_owned(),
            has_amount: true,
            ..plain("`when`, `#final`, `#super`, money", 100_000)
        },
    ]
}

pub struct Case {
    pub person: String,
    pub owner: String,
    pub hour: i32,
    pub document: String,
    pub cents: i32,
}

pub fn person(number: usize) -> [String; 3] {
    let kind = ["employee", "contractor", "auditor"][number % 3];
    [format!("p{number}"), format!("u{}", number % 50), kind.to_owned()]
}

/// Spread over the whole table. Three in four ask for what their own unit owns.
pub fn cases(rows: usize) -> Vec<Case> {
    let case = |at: usize| {
        let [person, unit, _] = person(at * 7_919 % rows);
        Case {
            person,
            owner: if at % 4 == 3 { format!("u{}", at % 7) } else { unit },
            hour: (at * 5 % 24) as i32,
            document: format!("d{}", at * 3 % MORE_RULES),
            cents: (at * 131 % 30_000) as i32,
        }
    };
    (0..REQUESTS).map(case).collect()
}
