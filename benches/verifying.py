"""`dlpi verify` and its relatives, on a generated policy with too many inputs to list."""

import json
import random
import statistics
import subprocess
import time
from pathlib import Path

OBJECTS, RULES_EACH, FLAGS, LISTS, NUMBERS, DATES, DECISIONS = 50, 6, 30, 5, 3, 2, 24
DECLARATIONS = [
    *(f"#input flag{n}." for n in range(FLAGS)),
    *(f"#input one list{n}(value: a | b | c | d | e)." for n in range(LISTS)),
    *(f"#input one number{n}(value: decimal(2) 0..100000)." for n in range(NUMBERS)),
    *(f"#input one date{n}(value: date 1990-01-01..2060-12-31)." for n in range(DATES)),
]
# Twelve inputs, of which each must be just so.
CLASH = [
    "flag1, not flag4, flag9, flag16, list0(c), number0(N), N * 1.19 > 5000, N < 4201.70",
    "not flag2, flag7, flag20, flag28, list3(e), date1(2024-02-29)",
]


def condition(rng: random.Random, place: int, decision: int) -> str:
    """A rule reads only decisions that come before its own, so the policy needs no search."""
    own, relation = f"V{place}", rng.choice(["<", "<=", ">", ">="])
    options = [
        *(f"{rng.choice(['', 'not '])}flag{rng.randrange(FLAGS)}" for _ in range(4)),
        f"list{rng.randrange(LISTS)}({rng.choice('abcde')})",
        f"number{rng.randrange(NUMBERS)}({own}), {own} {relation} {rng.randrange(1, 100) * 1000}",
        f"date{rng.randrange(DATES)}({own}), {own} + {rng.choice([0, 30, 90])} {relation} {rng.randrange(2015, 2030)}-{rng.randrange(1, 13):02}-01",
        f"date0({own}), date1(W{place}), {own} {relation} W{place}",
        *(f"{rng.choice(['', 'not '])}decision{rng.randrange(decision)}" for _ in range(2 * (decision > 0))),
    ]
    return rng.choice(options)


def policy(is_planted: bool) -> str:
    """A tree of objects, each with a rule for a few decisions. The last inherits from the two before it."""
    rng, lines = random.Random(1), ["#dialect dlpi. #functional rate/1.", *DECLARATIONS]
    for number in range(OBJECTS):
        parents = {0: "", OBJECTS - 3: " : o15", OBJECTS - 2: " : o15", OBJECTS - 1: f" : o{number - 2}, o{number - 1}"}
        is_sibling = number in (OBJECTS - 3, OBJECTS - 2)
        rules = []
        for decision in [*rng.sample(range(DECISIONS), RULES_EACH - 1), DECISIONS]:
            head = f"{'' if is_sibling else rng.choice(['', '-'])}decision{decision}" if decision < DECISIONS else f"rate({15 if is_sibling else number})"
            rules.append(f"{head} :- {', '.join(condition(rng, place, decision) for place in range(rng.randrange(2, 5)))}.")
        if is_planted and is_sibling:
            rules[-1] = f"{['', '-'][number % 2]}waived :- {CLASH[number % 2]}."
        lines.append(f"o{number}{parents.get(number, f' : o{(number - 1) // 3}')} {{\n  " + "\n  ".join(rules) + "\n}")
    return "\n".join(lines) + "\n"


def timed(binary: Path, scratch: Path, runs: int, line: str) -> tuple[float, str]:
    times, output = [], ""
    for _ in range(runs):
        start = time.perf_counter()
        output = subprocess.run([binary, *line.split(), "--format", "json"], cwd=scratch, capture_output=True, text=True, check=False).stdout
        times.append(time.perf_counter() - start)
    return statistics.median(times), output


def report(binary: Path, scratch: Path, runs: int) -> None:
    last = f"o{OBJECTS - 1}"
    start = "".join([*(f"list{n}(a). " for n in range(LISTS)), *(f"number{n}(0). " for n in range(NUMBERS)), *(f"date{n}(2020-01-01). " for n in range(DATES))])
    for name, text in {
        "sound": policy(False),
        "planted": policy(True),
        "stored": policy(True) + start,
        "contract": policy(False) + '#test "one rate" : o0 { #all_inputs. #all_descendants. #never rate(A), rate(B), A < B. }',
    }.items():
        (scratch / f"{name}.dlpi").write_text(text)
    print("\n| workload | time (s) |\n|---|---:|")
    for title, line, key, expected in [
        ("`verify`, with no conflict to find", "verify sound.dlpi", "conflict", 0),
        ("`verify`, with a clash that needs 12 inputs just so", "verify planted.dlpi", "conflict", 1),
        ("the same for the object with the clash alone", f"verify planted.dlpi --object {last}", "conflict", 1),
        ("`diff --all-inputs` of the two", "diff sound.dlpi planted.dlpi --all-inputs", "input", 3),
        ("a test with `#all_inputs` and `#all_descendants`", "test contract.dlpi", "failures", 0),
        ("`explain --what-if`, which takes 5 changes", f"explain stored.dlpi --object o{OBJECTS - 2} --what-if waived", "whatIf", 1),
    ]:
        seconds, output = timed(binary, scratch, runs, line)
        verdicts = json.loads(output).get("objects") or json.loads(output)["tests"]
        assert all(it["scope"] == "all" for it in verdicts), f"{line} is no proof"
        assert sum(bool(it.get(key)) for it in verdicts) == expected, f"{line} has the wrong verdict"
        print(f"| {title} | {seconds:.2f} |", flush=True)
