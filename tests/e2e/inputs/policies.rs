//! Random policies over declared inputs.

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::columns::{Declared, Input, declarations};

/// Of one policy.
const MOST_INPUTS: usize = 400;
pub const HEADERS: [&str; 4] = ["o1", "o2 : o1", "o3 : o1", "o4 : o2, o3"];
pub const LITERALS: [&str; 10] = ["p", "q", "r", "-p", "-q", "s(1)", "s(2)", "-s(1)", "level(1)", "level(3)"];

/// The least dialect (0 is `dlv`, 1 `asp` and 2 `dlpi`), the inputs that it reads, and its conditions. `~` stands for a
/// comparison and `$` for a small number. `N` is a number that a head may use.
const CONDITIONS: &[(usize, &str, &str)] = &[
    (0, "f", "f"),
    (0, "f", "not f"),
    (0, "g", "g"),
    (0, "g", "not g"),
    (0, "age", "age($)"),
    (0, "age", "not age($)"),
    (0, "age", "age(N), N ~ $"),
    (0, "age", "age(A), N = A - $, N ~ $"),
    (0, "age", "age(A), N = A * 2, N ~ $"),
    (0, "age", "age(A), N = A / 3, N ~ 2"),
    (0, "age", "age(A), #mod(A,3,N), N ~ 1"),
    (1, "age", "age(A), (A-$)*(A-$) ~ $"),
    (1, "age", "age(A), |A-$| ~ 2"),
    (1, "age", "age(A), $-2*A ~ A-$"),
    (1, "age", "age(A), 12/(A-$) ~ 3"),
    (1, "age", "age(A), A = 2..$"),
    (1, "age", "age(A), N = 1..A, N ~ $"),
    (1, "age", "age(A+1), s(A)"),
    (2, "age", "age(A), @round(A/4) ~ 2"),
    (2, "age", "age(A), N = @max(A,$), N ~ $"),
    (0, "kind", "kind(a)"),
    (0, "kind", "not kind(b)"),
    (0, "kind", "kind(K), K ~ b"),
    (0, "kind tag", "kind(K), tag(K)"),
    (0, "staff", "staff(N,P), P ~ 2"),
    (0, "staff", "staff(_,N), not s(N)"),
    (0, "staff", "staff(N,_), not staff(1,3)"),
    (0, "staff", "staff(I,N), I ~ N"),
    (0, "staff", "staff(I,N), staff(J,Q), I ~ J, N ~ Q"),
    (0, "staff", "#count{I1 : staff(I1,P1), P1 ~ 2} ~ 1"),
    (0, "staff", "#sum{P1,I1 : staff(I1,P1)} ~ $"),
    (0, "staff", "#sum{P1 : staff(_,P1)} = N, N ~ $"),
    (0, "staff", "#max{P1 : staff(_,P1)} ~ 3"),
    (1, "staff", "P2 ~ 1 : staff(_,P2)"),
    (0, "staff f", "f, #count{P1 : staff(_,P1)} = N"),
    (0, "box", "box(N,T), N ~ T"),
    (0, "box", "box(N,N)"),
    (0, "box", "box(N,T), N ~ $, T ~ $"),
    (0, "box", "box(W,T), N = W * T, N ~ 12"),
    (1, "box", "box(W,T), W+1 ~ T"),
    (0, "mark", "mark(N), N ~ $"),
    (0, "mark", "mark(N), mark(M), N < M, M ~ $"),
    (0, "mark", "mark(M), #succ(M,N), mark(N)"),
    (0, "mark", "#min{M1 : mark(M1)} ~ $"),
    (0, "mark", "#count{M1 : mark(M1), M1 ~ $} ~ 1"),
    (1, "mark", "mark(M), f(M,$) ~ f($,M)"),
    (0, "mark age", "mark(N), age(A), A ~ N"),
    (1, "mark age", "age(A), not mark(A-$)"),
    (0, "tag", "tag(a)"),
    (0, "tag", "tag(G), G != b"),
    (0, "tag", "tag(G), tag(H), G != H, not tag(a)"),
    (0, "tag", "#count{G1 : tag(G1)} ~ 1"),
    (2, "due", "due(D), D ~ 2024-01-30"),
    (2, "due", "due(D), D + $ ~ 2024-02-04"),
    (2, "due", "due(D), N = @weekday(D), N ~ $"),
    (2, "due", "due(D), @add_months(D,1) ~ 2024-02-29"),
    (2, "paid", "paid(E), @month(E) ~ 1"),
    (2, "paid", "paid(E), paid(F), N = E - F, N ~ 2"),
    (2, "due paid", "due(D), paid(E), E ~ D"),
    (2, "due paid", "due(D), paid(E), E - D ~ 2"),
    (2, "price", "price(N), N ~ 0.$"),
    (2, "price", "price(C), N = @round(C * 1.19, 1), N ~ 0.$"),
    (2, "price", "price(C), C / 3 ~ 0.2"),
    (2, "price age", "price(C), age(A), C * A ~ $"),
];

/// The same for what the rules derive.
const DERIVED: &[(usize, &str)] = &[
    (0, "s(N), N ~ $"),
    (0, "level(V), V ~ $"),
    (0, "level(V), s(V)"),
    (0, "#count{S1 : s(S1)} ~ 1"),
    (1, "not not p"),
];

#[derive(Clone)]
pub struct Policy {
    rng: SmallRng,
    dialect: usize,
    /// The chance that a rule guesses or costs.
    guesses: f64,
    pub declared: Vec<Declared>,
    pub impossible: Option<String>,
    guards: [Option<String>; 4],
    /// Each with its object, and whether it is in the block of that.
    rules: Vec<(usize, bool, String)>,
}

impl Policy {
    pub fn new(seed: u64) -> Policy {
        let mut rng = SmallRng::seed_from_u64(seed);
        let (dialect, guesses) =
            (rng.random_range(0..4_usize).min(2), [0.0, 0.0, 0.15, 0.3][rng.random_range(0..4)]);
        let (mut declared, mut size) = (declarations(), 1);
        declared.truncate(declared.len() - if dialect < 2 { 3 } else { 0 });
        declared.shuffle(&mut rng);
        declared.retain(|it| {
            Some(size * it.choices().len()).filter(|it| *it <= MOST_INPUTS).map(|it| size = it).is_some()
        });
        let mut policy = Policy {
            rng,
            dialect,
            guesses,
            declared,
            impossible: None,
            guards: Default::default(),
            rules: Vec::new(),
        };
        policy.impossible = policy
            .chance(0.25)
            .then(|| [policy.on_input(), policy.on_input()].join(policy.and()))
            .filter(|it| !it.contains("s(") && !it.contains('/'));
        for object in 1..4 {
            policy.guards[object] =
                policy.chance(0.2).then(|| policy.on_input()).filter(|it| !it.contains(':'));
        }
        (0..policy.rng.random_range(3..9)).for_each(|_| policy.add_rule());
        policy
    }

    pub fn chance(&mut self, chance: f64) -> bool {
        self.rng.random_bool(chance)
    }

    pub fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.rng.random_range(0..all.len())].clone()
    }

    /// It ends a conditional literal too.
    fn and(&self) -> &'static str {
        if self.dialect == 0 { ", " } else { "; " }
    }

    fn fill(&mut self, template: &str) -> String {
        let fill = |it: char| match it {
            '~' => self.pick(&["<", "<=", ">", ">=", "=", "!="]).to_owned(),
            '$' => self.rng.random_range(1..9).to_string(),
            _ => it.to_string(),
        };
        template.chars().map(fill).collect()
    }

    fn on_input(&mut self) -> String {
        let has = |name: &str| self.declared.iter().any(|it| it.name == name);
        let fitting =
            CONDITIONS.iter().filter(|it| it.0 <= self.dialect && it.1.split(' ').all(has)).collect_vec();
        let template = self.pick(&fitting).2;
        self.fill(template)
    }

    pub fn on_literal(&mut self) -> String {
        format!("{}{}", self.pick(&["", "", "not "]), self.pick(&LITERALS))
    }

    fn body(&mut self) -> String {
        let condition = |_| match self.rng.random_range(0..10) {
            0..7 => self.on_input(),
            7 if let (dialect, template) = self.pick(DERIVED)
                && dialect <= self.dialect =>
            {
                self.fill(template)
            }
            _ => self.on_literal(),
        };
        let mut all = (0..3).map(condition).collect_vec();
        all.truncate(self.pick(&[1, 1, 2, 2, 3]));
        all.join(self.and())
    }

    fn add_rule(&mut self) {
        let (object, body) = (self.pick(&[0, 0, 0, 1, 1, 2, 2, 3]), self.body());
        // A number that comes from a derived literal might grow without end.
        let number = if body.contains('N') && !body.contains("s(N),") { "N" } else { "2" };
        let mut heads = LITERALS.map(str::to_owned).to_vec();
        heads.extend(["s", "-s", "level", "level"].map(|it| format!("{it}({number})")));
        let (one, other, guesses) = (self.pick(&heads), self.pick(&heads), self.chance(self.guesses));
        let rule = match (guesses, self.rng.random_range(0..20)) {
            (true, 0..3) if self.dialect == 0 => format!(":~ {body}, {one}. [{number}:1]"),
            (true, 0..3) => format!(":~ {body}; {one}. [{number}@1]"),
            (true, 3..6) if self.dialect > 0 => format!("{{ {one} }} :- {body}."),
            (true, 6..9) if self.dialect > 0 => format!("1 {{ {one}; {other} }} 1 :- {body}."),
            (true, 9) => format!("{one}?").replace('N', "2"),
            (true, _) => format!("{one} v {other} :- {body}."),
            (false, 0) => format!(":- {body}{}{}.", self.and(), self.on_literal()),
            (false, 1) => format!("{one} :- {body}!"),
            (false, 2) => format!("#final {one} :- {body}."),
            (false, 3) if object > 0 => format!("level(Z) :- #super level(Y), Z = Y + {number}, {body}."),
            (false, 4) if self.declared.iter().any(|it| it.name == "f") => format!("#final -f :- {body}."),
            (false, 5) => format!("{one}.").replace('N', "2"),
            _ => format!("{one} :- {body}."),
        };
        let is_in_block = self.chance(0.15) && !rule.ends_with('?');
        self.rules.push((object, is_in_block, rule));
    }

    /// With a rule more, one less, or both.
    pub fn edited(&mut self) -> Policy {
        let (mut edited, kind) = (self.clone(), self.rng.random_range(0..3));
        if kind > 0 {
            edited.rules.remove(self.rng.random_range(0..self.rules.len()));
        }
        if kind < 2 {
            edited.add_rule();
        }
        edited
    }

    /// Whether or not they are ruled out.
    pub fn inputs(&self) -> Vec<Input> {
        self.declared.iter().map(Declared::choices).multi_cartesian_product().map(|it| it.concat()).collect()
    }

    pub fn start(&self) -> String {
        format!("#dialect {}. #functional level/1.\n", ["dlv", "asp", "dlpi"][self.dialect])
    }

    /// Without the declarations, each rule stands on the same line.
    pub fn text(&self, is_declared: bool) -> String {
        let declarations = self.declared.iter().map(|it| format!("#input {}.", it.text));
        let mut declarations =
            declarations.chain(self.impossible.iter().map(|it| format!("#impossible {it}.")));
        let mut text =
            self.start() + &if is_declared { declarations.join(" ") } else { String::new() } + "\n";
        for (object, header) in HEADERS.iter().enumerate() {
            let rules = |is_in_block| {
                self.rules
                    .iter()
                    .filter(|it| (it.0, it.1) == (object, is_in_block))
                    .map(|it| format!("  {}\n", it.2))
                    .join("")
            };
            let block =
                Some(rules(true)).filter(|it| !it.is_empty()).map(|it| format!("  #except {{\n{it}  }}\n"));
            let guard = self.guards[object].iter().map(|it| format!(" when {it}")).join("");
            text += &format!("{header}{guard} {{\n{}{}}}\n", rules(false), block.unwrap_or_default());
        }
        text
    }
}
