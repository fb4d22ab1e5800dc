"""Tests, diffs and tables, as whole processes."""

from pathlib import Path

import programs
from solving import seconds

POLICY = """company {{
  {table}
  access(P) :- employee(P).
}}
audit : company {{ -access(P) :- works(P,u1). }}
"""


def tests(binary: Path, scratch: Path, runs: int, count: int = 1_000, people: int = 50_000) -> str:
    """Each test adds two facts, overrides one, and has two expectations."""
    table = "".join(f"employee(p{n}). works(p{n},u{n // 50}).\n" for n in range(people))
    case = '#test "t{0}" : audit {{ employee(n{0}). works(n{0},u1). -employee(p{1}). #always -access(n{0}). #never access(p{1}). }}\n'
    times = []
    for number in (1, count):
        (scratch / "tests.dlpi").write_text(POLICY.format(table=table) + "".join(case.format(n, n + 100) for n in range(number)))
        times.append(seconds([str(binary), "test", str(scratch / "tests.dlpi")], scratch / "output", runs))
        assert f"{number} passed" in (scratch / "output").read_text(), "a test failed"
    return f"| {count:,} tests under {2 * people:,} facts | {times[0]:.3f} | {times[1]:.3f} | {times[1] / times[0]:.1f} |"


def diff(binary: Path, scratch: Path, runs: int, units: int = 1_000) -> str:
    """One fact of the table goes, which changes every object."""
    old = programs.organisation(units)
    (scratch / "old.dlpi").write_text(old)
    (scratch / "new.dlpi").write_text(old.replace("employee(p7).", ""))
    command = [str(binary), "diff", str(scratch / "old.dlpi"), str(scratch / "new.dlpi")]
    times = [seconds([*command, *flags], scratch / "output", runs) for flags in (["--object", f"o{units}"], [])]
    assert f"{units + 1} objects changed" in (scratch / "output").read_text(), "an object did not change"
    return f"| diff of {units:,} objects under {100 * units:,} facts | {times[0]:.3f} | {times[1]:.3f} | {times[1] / times[0]:.1f} |"


def report(binary: Path, scratch: Path, runs: int) -> None:
    print("\n| workload | one (s) | all (s) | all / one |\n|---|" + "---:|" * 3)
    print(tests(binary, scratch, runs), diff(binary, scratch, runs), sep="\n", flush=True)
