import gc
import json
import os
import pickle
import re
from html.parser import HTMLParser

import pytest

import dlpi
from dlpi import Change, Literal

MINOR = {"age": 17, "loan": (5000, "car")}


def test_the_public_cases_give_their_answer_sets(root):
    cases = root.parent / "shared" / "cases"
    if not cases.is_dir() and os.environ.get("CI") != "true":
        pytest.skip("there is no ../shared/cases")
    expected = json.loads((cases / "expected.json").read_text("utf-8"))
    assert len(expected) > 10
    for file, case in expected.items():
        base = dlpi.load(cases / file)
        for name, sets in case["answerSets"].items():
            try:
                found = [sorted(map(str, it)) for it in (base[name] if name in base else base.only_object()).solve()]
            except dlpi.NoAnswerSetError:
                found = []
            assert sorted(found) == sorted(map(sorted, sets)), (file, name)


def test_an_answer_is_true_only_if_it_always_holds():
    rota = dlpi.loads("on(ann,1). on(bob,2) v on(eve,2).").only_object()
    answer = rota.ask("on(Who,Day)")
    assert (answer.variables, answer.answers) == (("Who", "Day"), ({"Who": "ann", "Day": 1},))
    assert [it["Who"] for it in answer.possible] == ["bob", "eve"]
    answers = [rota.ask(Literal("on", name, day)) for name, day in [("ann", 1), ("bob", 2), ("bob", 1)]]
    assert [(it.holds, bool(it)) for it in answers] == [("always", True), ("sometimes", False), ("never", False)]


def test_answer_sets_come_as_they_are_asked_for():
    countless = dlpi.loads("{ a(1..200) }.", dialect="asp").only_object().solve()
    assert len({str(next(countless)) for _ in range(100)}) == 100
    trip = dlpi.loads("walk v ride(bus,2). :~ walk, rain. [2:1] :~ ride(_,_). [1:1]").only_object()
    [best] = trip.solve(rain=True)
    assert (best["ride"], best["walk"], best.cost, len(best)) == ((("bus", 2),), (), {1: 1}, 2)
    assert Literal("rain") in best and Literal("walk") not in best
    with pytest.raises(TypeError):
        assert "rain" in best


def test_an_explanation(loans, root, command, tmp_path):
    facts = {"age": [30], "loan": [[30000, "car"]]}
    why = loans["bank"].explain("approved", facts)
    [attempt] = why.attempts
    assert (why.holds, why.steps, attempt.obstacle, attempt.rule.line) == ("never", (), "overridden", 23)
    assert attempt.overridden_by[0].text == "-approved :- loan(Amount,_), Amount > 20000."
    (tmp_path / "facts.json").write_text(json.dumps(facts))
    words = ["explain", root / "examples/loans.dlpi", "approved", "--object", "bank", "--facts", tmp_path / "facts.json"]
    assert (why.text, why.plain) == (command(*words), command(*words, "--plain"))
    steps = loans["bank"].explain(Literal("rate", 6.5), age=30, loan=(100, "car")).steps
    assert [str(it.literal) for it in steps] == ["rate(6.5)", "approved", "may_sign", "age(30)"]
    assert (steps[0].premises, steps[0].rule.object, steps[-1].rule.file) == ((1,), "bank", None)


def test_what_if(loans):
    found = loans["bank"].what_if("approved", **MINOR)
    assert set(found.changes) == {Change((), (Literal("consent"),)), Change((Literal("age", 17),), (Literal("age", 18),))}
    assert loans["bank"].what_if("not approved", **MINOR).changes == (Change((), ()),)
    assert not loans["bank"].what_if("rate(1)", **MINOR)


def test_tests_verify_and_diff(loans, root, command):
    path = root / "examples/loans.dlpi"
    assert loans.test() and [it.scope for it in loans.test()] == ["all", None]
    assert not dlpi.loads("a.").test()
    with pytest.raises(dlpi.InputError, match="no test `typo`"):
        loans.test("typo")
    lax = dlpi.loads(path.read_text().replace("may_sign :- age(Years), Years >= 18", "may_sign :- age(Years), Years >= 17"))
    [failed] = lax.test("no minor borrows alone")
    assert failed.status == "fail" and Literal("age", 17) in failed.failures[0].input and not lax.test()

    verified = loans.verify()
    clashing = [it.name for it in verified.objects if it.conflict]
    assert clashing == [it["name"] for it in command("verify", path, "--format", "json")["objects"] if it["conflict"]]
    assert loans.verify("bank").is_proof
    [verdict] = (found := dlpi.loads("#input x. #input y. a { p :- x. } b { -p :- y. } c : a, b { }").verify("c")).objects
    assert not found and set(verdict.conflict.input) == {Literal("x"), Literal("y")} and len(verdict.conflict.blame) >= 2

    assert not loans.diff(loans, all_inputs=True)
    [changed] = loans.diff(lax, "bank", all_inputs=True)
    assert (changed.change, Literal("age", 17) in changed.input, Literal("approved") in changed.gained) == ("changed", True, True)


def test_loading_a_project(tmp_path, monkeypatch):
    (tmp_path / "dlpi.toml").write_text('dialect = "asp"\n[bases.small]\nfiles = ["é.lp"]\nconstants = { k = 2 }')
    (tmp_path / "é.lp").write_text('n(1..k). #import staff(name, room) from "staff.csv".')
    (tmp_path / "staff.csv").write_text("name,room\nann,1\nbob,\n")
    monkeypatch.chdir(tmp_path)
    with pytest.warns(dlpi.Caution, match="staff.csv"):
        bases = [dlpi.load(base="small"), dlpi.load("é.lp", constants={"k": 3})]
    assert [len(it.only_object().ask("n(X)").answers) for it in bases] == [2, 3]
    assert "doubtful-table" in [it.code for it in bases[0].warnings()]


def test_errors_carry_their_code_and_place(tmp_path):
    path = tmp_path / "a.dlpi"

    def failure(text, **facts):
        path.write_text(text)
        with pytest.raises(dlpi.Error) as caught:
            dlpi.load(path, dialect="dlpi")["a"].ask("p", **facts)
        error = pickle.loads(pickle.dumps(caught.value))
        assert error.file in (None, str(path)) and str(error) == str(caught.value)
        return type(error), error.code, error.line

    assert failure("a { p. }\nb : c { }") == (dlpi.LoadError, "undefined-parent", 2)
    assert failure("b { p. }") == (dlpi.UnknownObjectError, "unknown-object", None)
    assert failure("a { q. }") == (dlpi.InputError, "bad-input", None)
    assert failure("a { p.\n:- q. }", q=True) == (dlpi.NoAnswerSetError, "no-answer-set", 2)
    assert failure("a {\n\np :- n(X), 1/X > 0. }", n=0) == (dlpi.EvaluationError, "failed", 3)
    assert failure("#input q.\n#impossible q.\na { p :- q. }", q=True) == (dlpi.InputError, "bad-input", 2)
    with pytest.raises(dlpi.LoadError, match="no such file"):
        dlpi.load(tmp_path / "missing.dlpi")


def test_arguments_of_the_wrong_type(loans):
    bank = loans["bank"]
    for call in (lambda: bank.ask(5), lambda: bank.ask("approved", "age"), lambda: loans.diff("a"), lambda: dlpi.load(["a"]), dlpi.load):
        with pytest.raises(TypeError):
            call()


def results(base):
    subject = base["a"]
    yield from (subject.ask("p(X)"), next(subject.solve()), subject.explain("q"), subject.what_if("r"))
    yield from (base.test(), base.verify(), base.diff(dlpi.loads("a { }")))


def test_results_are_plain_data_and_their_text_stays_text():
    class Tags(HTMLParser):
        def handle_starttag(self, tag, attributes):
            assert tag in "p b table thead tbody tr th td details summary div code pre span".split()

    mark = '"<script>$x$</script>"'
    base = dlpi.loads(f"#input x. a {{ p({mark}). q :- p(X). r :- x. }} #test {mark} : a {{ #never p({mark}). }}")
    found = list(results(base))
    texts, page = [repr(it) for it in found], base._repr_html_()
    del base
    gc.collect()
    assert pickle.loads(pickle.dumps(found)) == found and [repr(it) for it in found] == texts
    assert not any(" at 0x" in it for it in texts)
    page += "".join(it._repr_html_() for it in found)
    Tags().feed(page)
    assert page.count("&lt;script&gt;") >= 5 and not re.search(r"\$x\$", page) and page.count("<details") == page.count("</details>") > 1
