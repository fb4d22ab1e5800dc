"""Tests, diffs and tables, as whole processes, and decisions through the library."""

import subprocess
from collections.abc import Callable
from decimal import Decimal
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


def table(binary: Path, scratch: Path, runs: int, suffix: str, rows: int = 1_000_000) -> str:
    """Reads the table, and looks one row up."""
    cells = ((f"p{n}", f"Unit {n % 500}", f"{2000 + n % 25}-{1 + n % 12:02}-{1 + n % 28:02}", f"{n % 90_000}.{n % 100:02}") for n in range(rows))
    if suffix == "csv":
        text = "name,unit,hired,pay\n" + "".join(",".join(row) + "\n" for row in cells)
    else:
        lines = ('{{"name":"{}","unit":"{}","hired":"{}","pay":{}}}'.format(*row) for row in cells)
        text = "\n".join(lines) if suffix == "jsonl" else "[" + ",\n".join(lines) + "]"
    (scratch / f"staff.{suffix}").write_text(text)
    (scratch / "table.dlpi").write_text(
        f'#import staff(name, unit, hired: date, pay: decimal(2)) from "staff.{suffix}".\nfound(Pay) :- staff(p7,_,_,Pay).\n'
    )
    time = seconds([str(binary), "solve", str(scratch / "table.dlpi"), "--filter", "found"], scratch / "output", runs)
    assert (scratch / "output").read_text() == "{found(707)}\n", "the row was not found"
    return f"| {suffix} | {len(text) / 1e6:.0f} | {time:.2f} |"


def money(binary: Path, scratch: Path, runs: int, rows: int = 1_000_000) -> list[str]:
    """Sums a table by month, exactly and in cents. No month has more cents than fit in 32 bits."""
    lines = []
    for title, cents in (("up to 1,000.00", 100_000), ("all different", rows)):
        cells = [(n, f"{2000 + n % 25}-{1 + n // 25 % 12:02}", 1 + n % 28, n * 7919 % cents) for n in range(rows)]
        table = "".join(f"{n},{month}-{day:02},{amount // 100}.{amount % 100:02}\n" for n, month, day, amount in cells)
        (scratch / "sales.csv").write_text("id,day,amount\n" + table)
        first = sum(amount for _, month, _, amount in cells if month == "2000-01")
        times = []
        for dialect, month, total in (("asp", "D/100", first), ("dlpi", "@year(D)*100+@month(D)", Decimal(first) / 100)):
            (scratch / "money.dlpi").write_text(
                f'#dialect {dialect}. #import sale(id, day: date, amount: decimal(2)) from "sales.csv".\n'
                f"in({month},A,I) :- sale(I,D,A). month(M) :- in(M,_,_). total(M,S) :- month(M), S = #sum{{A,I : in(M,A,I)}}.\n"
            )
            times.append(seconds([str(binary), "solve", str(scratch / "money.dlpi"), "--filter", "total"], scratch / "output", runs))
            assert (scratch / "output").read_text().startswith(f"{{total(200001,{total}), "), "the sum is wrong"
        lines.append(f"| {title} | {times[0]:.2f} | {times[1]:.2f} | {times[1] / times[0]:.2f} |")
    return lines


def handbook(binary: Path, scratch: Path, runs: int, sites: int = 500, people: int = 100_000) -> str:
    """Each site chooses its people with a guard, adds to what they would have had, and has a block. A floor reads it all."""
    (scratch / "staff.csv").write_text("name,site\n" + "".join(f"p{n},s{n % sites}\n" for n in range(people)))
    site = "o{0} : statute for E when works(E,s{0}) {{ leave(E,D+2) :- #super leave(E,D). #except {{ leave(p{0},14). }} }}\n"
    (scratch / "handbook.dlpi").write_text(
        '#dialect dlpi. #functional leave/2. #import works(name, site) from "staff.csv".\n'
        "statute { leave(E,20) :- works(E,_). #final leave(E,20) :- #super leave(E,D), D < 20. more(E) :- leave(E,22). }\n"
        + "".join(site.format(n) for n in range(sites))
    )
    command = [str(binary), "solve", str(scratch / "handbook.dlpi"), "--filter", "more"]
    times = [seconds([*command, *flags], scratch / "output", runs) for flags in (["--object", "o0"], ["--all-objects"])]
    assert (scratch / "output").read_text().count("more(") == people - sites, "somebody has the wrong leave"
    return f"| {sites:,} sites with guards, `#super` and a floor, over {people:,} rows | {times[0]:.3f} | {times[1]:.3f} | {times[1] / times[0]:.1f} |"


def growth(binary: Path, scratch: Path, runs: int) -> list[str]:
    """Each shape at one size and at twice that. A ratio of 2 is linear, and 4 quadratic."""

    def chain(size: int, start: int, rule: str = "") -> str:
        return f"o0 {{ base({start}). {rule} }}\n" + "".join(f"o{n} : o{n - 1} {{ p({n}). -p({n - 1}). }}\n" for n in range(1, size))

    def exceptions(size: int) -> str:
        defaults, overriding = ("".join(f"{sign}p(X,{n}) :- d(X).\n" for n in range(size // 2)) for sign in ("", "-"))
        return f'a {{ d(1).\n{defaults}}}\nb : a {{\n{overriding}}}\n#test "t" : b {{ #always d(1). }}'

    def parents(size: int) -> str:
        return "".join(f"o{n} {{ p({n}). }}\n" for n in range(size)) + f"x : {', '.join(f'o{n}' for n in range(size))} {{ }}"

    def increments(size: int) -> str:
        return "#functional v/1. o0 { v(0). }\n" + "".join(f"o{n} : o{n - 1} {{ v(Y) :- #super v(X), Y = X + 1. }}\n" for n in range(1, size))

    shapes: list[tuple[str, int, list[str], Callable[[int], list[str]]]] = [
        ("diff of a chain", 1_000, ["diff"], lambda size: [chain(size, 1), chain(size, 2)]),
        ("diff of a chain whose facts are joined with the edited one", 1_000, ["diff"], lambda size: [chain(size, n, "q(X) :- p(X), base(X).") for n in (1, 2)]),
        ("diff of a chain in which the edit changes each object otherwise", 250, ["diff"], lambda size: [chain(size, 1, f"q(X,{n}) :- p(X).") for n in (1, 2)]),
        ("diff that adds a chain", 1_000, ["diff"], lambda size: [chain(1, 1), chain(size, 1)]),
        ("graph of a chain", 1_000, ["graph"], lambda size: [chain(size, 1)]),
        ("coverage of rules", 30_000, ["test", "--coverage"], lambda size: [exceptions(size)]),
        ("solving an object with many parents", 30_000, ["solve"], lambda size: [parents(size)]),
        ("solving the end of a chain in which each object reads `#super`", 200, ["solve"], lambda size: [increments(size)]),
    ]
    rows = []
    for title, size, command, texts in shapes:
        times = []
        for scale in (1, 2):
            files = [scratch / f"growth{n}.dlpi" for n in range(len(texts(2)))]
            for file, text in zip(files, texts(size * scale)):
                file.write_text(text)
            times.append(seconds([str(binary), *command, *map(str, files)], scratch / "output", runs))
            assert (scratch / "output").read_text(), "nothing was printed"
        rows.append(f"| {title} | {size:,} | {times[0]:.3f} | {times[1]:.3f} | {times[1] / times[0]:.1f} |")
    return rows


def decisions() -> None:
    root = Path(__file__).resolve().parent.parent
    manifest = root / "benches/decisions/Cargo.toml"
    subprocess.run(["cargo", "run", "--quiet", "--release", "--locked", "--manifest-path", manifest, "--target-dir", root / "target/decisions"], check=True)


def report(binary: Path, scratch: Path, runs: int) -> None:
    print("\n| workload | one (s) | all (s) | all / one |\n|---|" + "---:|" * 3)
    print(tests(binary, scratch, runs), diff(binary, scratch, runs), handbook(binary, scratch, runs), sep="\n", flush=True)
    print("\n| shape | size | at that size (s) | at twice that (s) | ratio |\n|---|" + "---:|" * 4)
    print(*growth(binary, scratch, runs), sep="\n", flush=True)
    print("\n| a million rows as | size (MB) | load and one lookup (s) |\n|---|---:|---:|")
    print(*(table(binary, scratch, runs, suffix) for suffix in ("csv", "jsonl", "json")), "", sep="\n", flush=True)
    print("| amounts | in cents (s) | exactly (s) | exactly / cents |\n|---|---:|---:|---:|")
    print(*money(binary, scratch, runs), "", sep="\n", flush=True)
    decisions()
