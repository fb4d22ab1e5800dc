use dlpi_syntax::{FormatOptions, Parse, format};
use expect_test::expect;

fn formatted(text: &str) -> Option<String> {
    format(&Parse::new(text, Default::default()), &FormatOptions { width: 50 })
}

#[test]
fn spacing_comments_and_blank_lines() {
    let text = "\n\n% top\n#maxint=3.\n\n\n\no{\n\n% doc\na v-b:-c,not   d.e( 1 , X ):-f(X),X<>1!   % why\n\n\
                p(1). p(2).\n% last\n\n}\nq:o,r{\n}\n:~a.[ 1 : 2 ]\n:-#count{X:p(X),-q(X)}>1,Z=X+1.a ?";
    expect![[r#"
        % top
        #maxint = 3.

        o {
          % doc
          a v -b :- c, not d.
          e(1,X) :- f(X), X <> 1! % why

          p(1). p(2).
          % last
        }
        q : o, r { }
        :~ a. [1:2]
        :- #count{X : p(X), -q(X)} > 1, Z = X + 1.
        a?
    "#]]
    .assert_eq(&formatted(text).unwrap());
}

#[test]
fn long_rules_wrap() {
    let text = "o { allowed(User,Door) :- employee(User), door(Door), not banned(User). \
                a :- b, % first\n % second\n c. \
                colour(Node,red) v colour(Node,green) v colour(Node,blue) :- node(Node). }";
    expect![[r#"
        o {
          allowed(User,Door) :-
            employee(User),
            door(Door),
            not banned(User).
          a :-
            b, % first
            % second
            c.
          colour(Node,red) v colour(Node,green) v
              colour(Node,blue) :-
            node(Node).
        }
    "#]]
    .assert_eq(&formatted(text).unwrap());
}

#[test]
fn line_ends_are_kept() {
    assert_eq!(formatted("o {\r\na. }").unwrap(), "o {\r\n  a.\r\n}\r\n");
    assert_eq!(formatted("o {\ra. }").unwrap(), "o {\r  a.\r}\r");
}

#[test]
fn text_with_errors_is_left_alone() {
    assert_eq!(formatted("o { a"), None);
}

#[test]
fn lines_break_between_literals_and_never_inside_one() {
    let text = "state(Node,red) v state(Node,green) v state(Node,blue) v state(Node,black) v state(Node,white). \
                :- #count{Person,Door : employee(Person,Site), door(Door,Site), may_enter(Person,Door)} > 3.";
    expect![[r#"
        state(Node,red) v state(Node,green) v
            state(Node,blue) v state(Node,black) v
            state(Node,white).
        :- #count{Person,Door : employee(Person,Site),
            door(Door,Site), may_enter(Person,Door)} > 3.
    "#]]
    .assert_eq(&formatted(text).unwrap());
}

#[test]
fn the_asp_dialect() {
    let text = "#dialect asp.#const n=2*(m+1).1{q(X,1..n-1):r(X);-s}1:-t(X + 1;- 2),Y=|X-1|*-2;a:b;not not c. \
                %* a\n b *% #minimize{W@1,X:p(X,W),available(X),not excluded(X);1:a}.#show p / 1.:~a.[ 1 @ 2 , X ]";
    expect![[r#"
        #dialect asp.
        #const n = 2 * (m+1).
        1 { q(X,1..n-1) : r(X); -s } 1 :-
          t(X+1;-2),
          Y = |X-1| * -2;
          a : b;
          not not c. %* a
         b *%
        #minimize{W@1,X : p(X,W), available(X),
            not excluded(X); 1 : a}.
        #show p/1.
        :~ a. [1@2,X]
    "#]]
    .assert_eq(&formatted(text).unwrap());
}

#[test]
fn a_line_may_break_before_any_operand() {
    let parse = |text: &str| Parse::new(text, Default::default());
    for term in ["~~1", "~-1", "~|1|", "~n", "~(1)", "--1", "(1?\n2)", "(1&\n~n)"] {
        let text = format!("#dialect asp. p(1,{term}) :- q, {term} = X, Y = 1 +\n{term}.");
        let narrow = format(&parse(&text), &FormatOptions { width: 4 }).unwrap();
        assert!(parse(&narrow).errors().is_empty(), "{narrow}");
    }
}

#[test]
fn guards_and_blocks() {
    let text = "o:p for X,Y when d( X,Y ),X>1{#final-p(X):-#super-p(X),not#super q.\n#except{}#except when a{% why\nq.\n% last\n}r.}\
                germany_and_austria : statute for Person when country(Person,de), not part_time(Person) {}";
    expect![[r#"
        o : p for X, Y when d(X,Y), X > 1 {
          #final -p(X) :- #super -p(X), not #super q.
          #except { }
          #except when a { % why
            q.
            % last
          }
          r.
        }
        germany_and_austria : statute
            for Person when country(Person,de),
            not part_time(Person) { }
    "#]]
    .assert_eq(&formatted(text).unwrap());
}
