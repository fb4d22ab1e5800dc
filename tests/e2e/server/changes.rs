//! The changes that are shown are those that were made.

use std::fs;

use expect_test::expect;
use serde_json::json;

use crate::support::desk::{Desk, SITES, outline};
use crate::support::{commit, eventually};

fn with_all_open() -> Desk {
    let mut desk = Desk::new(&SITES);
    for name in ["base.dlpi", "north.dlpi", "south.dlpi"] {
        desk.show(name);
    }
    desk
}

fn headline(desk: &mut Desk) -> String {
    desk.changes().lines().next().unwrap().to_owned()
}

fn await_headline(desk: &mut Desk, expected: &str) {
    eventually(expected, || (headline(desk) == expected).then_some(()));
}

#[test]
fn objects_of_one_name_in_two_sites_are_told_apart() {
    let mut desk = with_all_open();
    desk.edit("base.dlpi", "  enters", "  knocks(P) :- enters(P).\n  enters");
    desk.store("base.dlpi");
    expect![[r#"
        [base and site (in south.dlpi): gains knocks(ann), knocks(bob) (and 1 other object)]
        base and site (in south.dlpi): changed
          gains
            knocks(ann)
            knocks(bob)
          because of the added knocks(P) :- enters(P). (base, base.dlpi:4)
        site (in north.dlpi): changed
          gains
            knocks(ann)
          because of the added knocks(P) :- enters(P). (base, base.dlpi:4)
        3 objects changed, 1 same
    "#]]
    .assert_eq(&desk.changes());
}

#[test]
fn save_all_is_one_save_and_saving_again_is_none() {
    let mut desk = with_all_open();
    desk.edit("north.dlpi", "{ -enters", "{ cold. -enters");
    desk.edit("south.dlpi", "warm", "hot");
    desk.store("north.dlpi");
    desk.store("south.dlpi");
    let both = desk.changes();
    assert!(
        both.starts_with("[site (in north.dlpi): gains cold (and 1 other object)]") && both.contains("hot"),
        "{both}"
    );
    desk.store("south.dlpi");
    desk.report("south.dlpi");
    desk.report("staff.csv");
    assert_eq!(desk.changes(), both);
}

#[test]
fn what_is_not_saved_is_no_part_of_a_save() {
    let mut desk = with_all_open();
    desk.edit("base.dlpi", "lit.", "lit. broken(");
    desk.edit("base.dlpi", "  enters", "  unsaved.\n  enters");
    desk.edit("south.dlpi", "warm", "hot");
    desk.store("south.dlpi");
    assert_eq!(headline(&mut desk), "[site: gains hot; loses warm]");
    desk.edit("base.dlpi", " broken(", "");
    desk.store("base.dlpi");
    let changes = desk.changes();
    assert!(changes.contains("gains unsaved") && !changes.contains("hot"), "{changes}");
}

#[test]
fn a_save_with_an_error_says_so_and_the_next_is_compared_with_the_last_without() {
    let mut desk = with_all_open();
    desk.edit("south.dlpi", "warm.", "hot(.");
    desk.store("south.dlpi");
    expect![[r#"
        [south.dlpi could not be compared]
        south.dlpi: not compared: there is an error at south.dlpi:2: expected a term, found .
    "#]]
    .assert_eq(&desk.changes());
    desk.edit("south.dlpi", "hot(.", "hot.");
    desk.store("south.dlpi");
    assert_eq!(headline(&mut desk), "[site: gains hot; loses warm]");
}

#[test]
fn a_change_on_disk_is_a_save_of_its_own() {
    let mut desk = Desk::new(&SITES);
    let base = desk.show("base.dlpi");
    desk.expect_verdicts(&["north: pass", "south: pass"]);
    desk.write_silently("south.dlpi", &SITES[3].1.replace("warm", "-enters(bob)"));
    desk.expect_verdicts(&["north: pass", "south: fail"]);
    assert!(headline(&mut desk).starts_with("[site: gains -enters(bob)"));

    // A checkout: the file changes, and the editor loads it without a save.
    desk.write("base.dlpi", &SITES[1].1.replace("enters(P) :-", "knocks(P) :-"));
    desk.edit("base.dlpi", "enters(P) :-", "knocks(P) :-");
    desk.expect_verdicts(&["north: fail", "south: fail"]);
    desk.await_hints(&base, 2);
    assert!(desk.changes().contains("knocks(ann)"));
    desk.edit("base.dlpi", "lit.", "dim.");
    desk.store("base.dlpi");
    assert_eq!(headline(&mut desk), "[plain: gains dim; loses lit]");
}

#[test]
#[cfg_attr(windows, ignore = "Wine has no Git")]
fn a_site_that_comes_moves_or_goes_is_all_that_changes() {
    let mut desk = Desk::new(&SITES);
    commit(desk.folder.path());
    let base = desk.show("base.dlpi");
    desk.write("east.dlpi", "");
    let east = desk.show("east.dlpi");
    desk.splice(&east, 0..0, "#include \"base.dlpi\".\neast : base { }\n");
    desk.store("east.dlpi");
    await_headline(&mut desk, "[east: added]");
    assert_eq!(desk.command("dlpi.diff", json!({"uri": base}))["headline"], "east: added");

    desk.write("west.dlpi", "#include \"base.dlpi\".\nwest : base { :- staff(ann). }\n");
    await_headline(&mut desk, "[west: added, and has no answer set]");
    fs::remove_file(desk.path("west.dlpi")).unwrap();
    await_headline(&mut desk, "[west: removed]");

    let stamp = |desk: &mut Desk| desk.command("dlpi.diff", json!({"uri": base, "onlyStamp": true}));
    let before = stamp(&mut desk);
    commit(desk.folder.path());
    let (after, diff) = (stamp(&mut desk), desk.command("dlpi.diff", json!({"uri": base})));
    assert!(after["commit"] != before["commit"] && after == diff["stamp"], "{before} {after}");
    assert_eq!(outline(&diff), "[]\n5 objects same\n");
}

#[test]
fn the_headline_leads_with_what_has_lost_its_answer_set() {
    let mut desk = Desk::new(&[("a.dlpi", "a { p. }\nb : a { }\nc : a { :- q. }\nd { }")]);
    desk.show("a.dlpi");
    desk.edit("a.dlpi", "p.", "p. q.");
    desk.edit("a.dlpi", "d { }", "d { x. -x. }");
    desk.store("a.dlpi");
    assert_eq!(
        headline(&mut desk),
        "[c: no answer set any more (and 3 other objects, 1 without an answer set)]"
    );
}
