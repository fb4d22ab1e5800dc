"""Whole-process solving time, beside our own build of clingo on the paper's rewriting and on a plain encoding."""

import os
import statistics
import subprocess
import time
from pathlib import Path

import editing
import programs

PEER_SECONDS = 120
# A strategy that takes longer than this on an optimisation problem is given up.
STRATEGY_SECONDS = 10
STRATEGIES = {"branch and bound": ["--opt-strategy=bb"], "core-guided": ["--opt-strategy=usc"], "two threads": ["-t2"]}


def seconds(command: list[str], output: Path, runs: int, cores: set[int] | None = None) -> float:
    """The median; a run of over ten seconds is not repeated."""
    samples: list[float] = []
    while len(samples) < runs and sum(samples[:1]) < 10:
        with output.open("wb") as sink:
            start = time.perf_counter()
            pin = (lambda: os.sched_setaffinity(0, cores)) if cores else None
            subprocess.run(command, stdout=sink, stderr=subprocess.DEVNULL, preexec_fn=pin, check=False)
            samples.append(time.perf_counter() - start)
    return statistics.median(samples)


def answer_sets(output: Path) -> list[frozenset[str]]:
    lines = [line for line in output.read_text().splitlines() if not line.isupper() and not line.startswith("*")]
    return [frozenset(line.strip("{}").replace(", ", " ").split()) for line in lines]


def row(binary: Path, clingo: list[str], scratch: Path, workload: programs.Workload, runs: int) -> str:
    source, paper, plain = scratch / "workload.dlpi", scratch / "paper.lp", scratch / "plain.lp"
    source.write_text(workload.inheriting)
    plain.write_text(workload.plain)
    # The paper's rewriting knows no choice rules.
    has_rewriting = not workload.inheriting.startswith("#dialect asp")
    paper.write_bytes(subprocess.check_output([binary, "translate", "--rewriting", "paper" if has_rewriting else "exact", source]))
    outputs = [scratch / f"output{number}" for number in range(3)]
    own = seconds([str(binary), "solve", "-n", str(workload.models), str(source)], outputs[0], runs)
    options = [str(workload.models), "-V0", "--warn=none", f"--time-limit={PEER_SECONDS}"]
    rewritten, expert = (seconds([*clingo, str(path), *options], output, runs) for path, output in zip((paper, plain), outputs[1:]))

    ours, _, theirs = found = [answer_sets(output) for output in outputs]
    if workload.models == 0:
        assert ours and all(set(sets) == set(ours) for sets in found), f"{workload.name}: the answer sets differ"
    else:
        assert [len(sets) for sets in found] == [workload.models] * 3, f"{workload.name}: too few answer sets"
        assert_same_problem(clingo, plain, ours[0], theirs[0])
    figure_1 = f"{rewritten:.3f} | {rewritten / own:.1f}" if has_rewriting else "|"
    return f"| {workload.name} | {own:.3f} | {figure_1} | {expert:.3f} | {own / expert:.2f} |"


def assert_same_problem(clingo: list[str], plain: Path, ours: frozenset[str], theirs: frozenset[str]) -> None:
    """With only some answer sets printed, checks that the plain encoding has our first one too."""
    pinned = "".join(f":- not {literal}." for literal in ours) + "".join(f":- {literal}." for literal in theirs - ours)
    result = subprocess.run([*clingo, "-q", "-V0", "--warn=none"], input=plain.read_text() + pinned, text=True, capture_output=True)
    assert result.stdout.split() == ["SATISFIABLE"], "the plain encoding lacks one of our answer sets"


def optimising_row(binary: Path, clingo: list[str], scratch: Path, workload: programs.Workload, runs: int) -> str:
    source, plain, output = scratch / "workload.dlpi", scratch / "plain.lp", scratch / "output"
    source.write_text(workload.inheriting)
    plain.write_text(workload.plain)
    own = seconds([str(binary), "solve", "-n", "1", str(source)], output, runs)
    cost = output.read_text().rsplit("<[", 1)[1].split(":")[0]
    times: list[float | None] = []
    for flags in STRATEGIES.values():
        taken = seconds([*clingo, str(plain), "-V0", "--quiet=1", f"--time-limit={STRATEGY_SECONDS}", *flags], output, runs)
        is_proven = "OPTIMUM FOUND" in output.read_text()
        assert not is_proven or f"Optimization: {cost}\n" in output.read_text(), f"{workload.name}: the costs differ"
        times.append(taken if is_proven else None)
    cells = [f"over {STRATEGY_SECONDS}" if it is None else f"{it:.3f}" for it in times]
    return f"| {workload.name} | {own:.3f} | {' | '.join(cells)} | {own / min(filter(None, times)):.2f} |"


def report(binary: Path, peer: Path, scratch: Path, runs: int, only: str) -> None:
    clingo = [str(peer), "--fast-exit"]
    print("| workload | dlpi (s) | (a) (s) | (a) / dlpi | (b) (s) | dlpi / (b) |\n|---|" + "---:|" * 5)
    for generate in programs.ALL:
        if only in generate.__name__:
            print(row(binary, clingo, scratch, generate(), runs), flush=True)
    print(f"\n| workload | dlpi (s) | {' (s) | '.join(STRATEGIES)} (s) | dlpi / fastest |\n|---|" + "---:|" * 5)
    for generate in programs.OPTIMISING:
        if only in generate.__name__:
            print(optimising_row(binary, clingo, scratch, generate(), runs), flush=True)
    (scratch / "empty").write_text("")
    starts = [seconds([*command, str(scratch / "empty")], scratch / "output", runs) for command in ([str(binary)], clingo)]
    print(f"\nAn empty program takes dlpi {starts[0]:.3f} s and clingo {starts[1]:.3f} s.\n")
    if only in "all-objects":
        (scratch / "tree.dlpi").write_text(editing.tree(20_000)["main.dlpi"])
        command = [str(binary), "solve", "--all-objects", str(scratch / "tree.dlpi")]
        cores = os.sched_getaffinity(0)
        one, every = (seconds(command, scratch / "output", runs, chosen) for chosen in ({min(cores)}, cores))
        print(f"`--all-objects` on a tree of 1,000 objects takes {one:.2f} s on one core and {every:.2f} s on {len(cores)}.")
