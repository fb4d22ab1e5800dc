"""Shapes of joins and of recursion beside clingo, and questions that need only a part of a result."""

import json
import os
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from evaluating import WEIGH
from programs import Workload
from solving import answer_sets, seconds


def for_both(name: str, text: str) -> Workload:
    return Workload(name, "#dialect asp. " + text, text)


def pairs(name: str, count: int, choose: Callable[[], tuple[int, int]]) -> str:
    return " ".join("{}({},{}).".format(name, *choose()) for _ in range(count))


def points_to(variables: int) -> Workload:
    """Andersen's analysis of random statements."""
    choice = random.Random(7)
    kinds = (("address", variables // 2), ("assign", variables // 2), ("load", variables // 4), ("store", variables // 4))
    data = " ".join(pairs(name, count, lambda: (choice.randrange(variables), choice.randrange(variables))) for name, count in kinds)
    rules = """to(X,Y) :- address(X,Y). to(X,Z) :- assign(X,Y), to(Y,Z).
        to(X,W) :- load(X,Y), to(Y,Z), to(Z,W). to(Z,W) :- store(X,Y), to(X,Z), to(Y,W). #show to/2."""
    return for_both(f"points-to, {variables:,} variables", data + rules)


def band_join(events: int = 5_000) -> Workload:
    choice = random.Random(8)
    data = " ".join(f"{name}({n},{choice.randrange(100 * events)})." for name in ("order", "payment") for n in range(events))
    rule = "near(X,Y) :- order(X,T), payment(Y,U), U >= T - 500, U <= T + 500. #show near/2."
    return for_both(f"band join, {events:,} rows each", data + rule)


def same_generation(people: int = 2_000) -> Workload:
    choice = random.Random(9)
    data = " ".join(f"parent({n},{choice.randrange(n)})." for n in range(1, people))
    rules = "same(X,Y) :- parent(X,P), parent(Y,P). same(X,Y) :- parent(X,P), same(P,Q), parent(Y,Q). #show same/2."
    return for_both(f"same generation, {people:,} people", data + rules)


def non_linear_closure(nodes: int = 300) -> Workload:
    choice = random.Random(10)
    data = pairs("edge", 2 * nodes, lambda: (choice.randrange(nodes), choice.randrange(nodes)))
    return for_both(f"non-linear closure, {nodes} nodes", data + "path(X,Y) :- edge(X,Y). path(X,Z) :- path(X,Y), path(Y,Z). #show path/2.")


def rank_by_count(players: int = 2_000) -> Workload:
    choice = random.Random(11)
    data = " ".join(f"score({n},{choice.randrange(10 * players)})." for n in range(players))
    rule = "rank(P,N+1) :- score(P,S), N = #count{Q : score(Q,T), T > S}. #show rank/2."
    return for_both(f"rank by count, {players:,} players", data + rule)


def join_row(binary: Path, clingo: Path, scratch: Path, workload: Workload, runs: int) -> str:
    source, plain, output = scratch / "workload.dlpi", scratch / "plain.lp", scratch / "output"
    source.write_text(workload.inheriting)
    plain.write_text(workload.plain)
    own = seconds([str(binary), "solve", str(source)], output, runs)
    [ours] = answer_sets(output)
    theirs = seconds([str(clingo), "--fast-exit", str(plain), "-V0", "--warn=none"], output, runs)
    assert answer_sets(output) == [ours], f"{workload.name}: clingo's answer set differs"
    return f"| {workload.name} | {len(ours):,} | {own:.3f} s | {theirs:.3f} s | {theirs / own:.1f} |"


def pair_rows(binary: Path, scratch: Path, runs: int, nodes: int = 2_000) -> list[str]:
    """A ring with shortcuts, so that each node reaches each. The whole closure is computed and not printed."""
    choice = random.Random(12)
    edges = " ".join(f"edge({n},{(n + 1) % nodes}). edge({n},{choice.randrange(nodes)})." for n in range(nodes))
    text, output = f"o {{ {edges} path(X,Y) :- edge(X,Y). path(X,Z) :- path(X,Y), edge(Y,Z). done :- path(_,_). ", scratch / "output"
    tasks = [
        (f"the whole closure of {nodes * nodes:,} pairs", "}", ["solve", "--filter", "done"], "{done}"),
        ("one pair, by a query", "path(7,1234)? }", ["solve", "--brave"], "true"),
        ("one pair, by `explain`", "}", ["explain", "--literal", "path(7,1234)"], "edge(7,"),
        ("one pair, by a test", '} #test "t" : o { #always path(7,1234). }', ["test"], "1 passed"),
    ]
    times = []
    for name, end, words, sign in tasks:
        (scratch / "closure.dlpi").write_text(text + end)
        times.append(seconds([str(binary), *words, str(scratch / "closure.dlpi")], output, runs))
        assert sign in output.read_text(), f"{name}: the result is wrong"
    return [f"| {task[0]} | {own:.3f} s | {times[0] / own:.0f} |" for task, own in zip(tasks, times)]


def pipe_row(binary: Path, scratch: Path, runs: int, count: int, people: int = 100_000) -> str:
    """On one core, with the loading of the table. Each request has a name that no other has."""
    kinds = ["employee", "contractor", "auditor"]
    (scratch / "staff.csv").write_text("name,unit,kind\n" + "".join(f"p{n},u{n % 50},{kinds[n % 3]}\n" for n in range(people)))
    (scratch / "policy.dlpi").write_text((Path(__file__).parent / "decisions" / "policy.dlpi").read_text() + "seen :- token(_).")
    with (scratch / "requests").open("w") as requests:
        for n in range(count):
            person = n * 7_919 % people
            facts = {"asks": [[f"p{person}"]], "owner": [[f"u{person % 50}"]], "hour": [[n * 5 % 24]], "token": [[f"t{n}"]]}
            requests.write(json.dumps({"id": n, "facts": facts, "ask": f"allow(p{person})"}) + "\n")
    command, core, times = [str(binary), "decide", str(scratch / "policy.dlpi")], {min(os.sched_getaffinity(0))}, []
    for _ in range(runs):
        with subprocess.Popen(["cat", scratch / "requests"], stdout=subprocess.PIPE) as source:
            start = time.perf_counter()
            answers = subprocess.check_output(command, stdin=source.stdout, preexec_fn=lambda: os.sched_setaffinity(0, core))
            times.append(time.perf_counter() - start)
    assert answers.count(b'"always"') + answers.count(b'"never"') == count and b'"always"' in answers, "an answer is missing"
    with (scratch / "requests").open() as again:
        megabytes = int(subprocess.check_output([sys.executable, "-S", "-c", WEIGH, *command], stdin=again)) / 1024
    return f"| {count:,} | {count / statistics.median(times):,.0f} | {megabytes:.0f} MB |"


def report(binary: Path, clingo: Path, scratch: Path, runs: int, only: str) -> None:
    print("| workload | literals | dlpi | clingo | clingo / dlpi |\n|---|" + "---:|" * 4)
    for workload in (points_to(500), points_to(1_000), band_join(), same_generation(), non_linear_closure(), rank_by_count()):
        if only in workload.name:
            print(join_row(binary, clingo, scratch, workload, runs), flush=True)
    if only in "pair":
        print("\n| work | time | closure / this |\n|---|---:|---:|", *pair_rows(binary, scratch, runs), sep="\n", flush=True)
    if only in "pipe":
        print("\n| requests | in a second | peak memory |\n|---:|---:|---:|")
        print(*(pipe_row(binary, scratch, runs, count) for count in (200_000, 1_000_000)), sep="\n")
    print()
