"""Programs that need no search: time and memory beside clingo and Nemo, and at ten times the size."""

import subprocess
import sys
from pathlib import Path

import programs
from solving import answer_sets, seconds

# A process inherits its parent's peak memory, so a small one starts it.
WEIGH = """import os, sys
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=[(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)])
print(os.wait4(child, 0)[2].ru_maxrss)"""
RUN_NEMO = """import sys, nmo_python as nemo
engine = nemo.NemoEngine(nemo.load_file(sys.argv[1]))
engine.reason()
for predicate in sys.argv[3:]:
    engine.write_result(predicate, nemo.NemoOutputManager(sys.argv[2], overwrite=True))"""


def megabytes(command: list[str]) -> float:
    return int(subprocess.check_output([sys.executable, "-S", "-c", WEIGH, *command], stderr=subprocess.DEVNULL)) / 1024


def nemo_command(python: str, scratch: Path, workload: programs.Workload, literals: frozenset[str]) -> list[str]:
    """Nemo reads the data as CSV, which is its fastest way, and writes every predicate as the others do."""
    tables: dict[str, list[str]] = {}
    for fact in workload.data.replace(".", " ").split():
        name, row = fact.rstrip(")").split("(")
        tables.setdefault(name.replace("-", "no_"), []).append(row + "\n")
    imports = ""
    for name, rows in tables.items():
        (scratch / f"{name}.in").write_text("".join(rows))
        formats = ",".join("int" if cell.isdigit() else "string" for cell in rows[0].strip().split(","))
        imports += f'@import {name} :- csv{{resource="{scratch / name}.in", format=({formats})}} .\n'
    shown = sorted({literal.split("(")[0].replace("-", "no_") for literal in literals})
    (scratch / "rules.rls").write_text(imports + workload.nemo + "".join(f"\n@export {name} :- csv{{}} ." for name in shown))
    return [python, "-c", RUN_NEMO, str(scratch / "rules.rls"), str(scratch / "nemo"), *shown]


def nemo_literals(folder: Path) -> frozenset[str]:
    found = set()
    for path in folder.iterdir():
        found |= {f"{path.stem.replace('no_', '-')}({row})" for row in path.read_text().replace('"', "").split()}
        path.unlink()
    return frozenset(found)


def row(binary: Path, clingo: list[str], nemo: str, scratch: Path, workload: programs.Workload, runs: int) -> str:
    source, plain, output = scratch / "workload.dlpi", scratch / "plain.lp", scratch / "output"
    source.write_text(workload.inheriting)
    plain.write_text(workload.plain)
    commands = [[str(binary), "solve", str(source)], [*clingo, str(plain), "-V0", "--warn=none"]]
    times = [seconds(commands[0], output, runs)]
    [ours] = answer_sets(output)
    times.append(seconds(commands[1], output, runs))
    assert answer_sets(output) == [ours], f"{workload.name}: clingo's answer set differs"
    commands.append(nemo_command(nemo, scratch, workload, ours))
    times.append(seconds(commands[2], output, runs))
    assert nemo_literals(scratch / "nemo") == ours, f"{workload.name}: Nemo's result differs"
    cells = [f"{time:.3f} s, {megabytes(command):.0f} MB" for time, command in zip(times, commands)]
    nemo_literals(scratch / "nemo")
    return f"| {workload.name} | {len(ours):,} | {' | '.join(cells)} | {times[1] / times[0]:.1f} | {times[2] / times[0]:.1f} |"


def tenfold_row(binary: Path, scratch: Path, workload: programs.Workload, runs: int) -> str:
    (scratch / "workload.dlpi").write_text(workload.inheriting)
    command = [str(binary), "solve", str(scratch / "workload.dlpi")]
    time = seconds(command, scratch / "output", runs)
    literals = (scratch / "output").read_bytes().count(b", ") + 1
    return f"| {workload.name} | {literals:,} | {time:.3f} s, {megabytes(command):.0f} MB | | | | |"


def organisation_row(binary: Path, scratch: Path, units: int, runs: int) -> str:
    (scratch / "workload.dlpi").write_text(programs.organisation(units))
    solve = [str(binary), "solve", str(scratch / "workload.dlpi"), "--pfilter", "audited"]
    commands = [[*solve, "--object", f"o{units}"], [*solve, "--all-objects"]]
    times = [seconds(command, scratch / "output", runs) for command in commands]
    assert (scratch / "output").read_text().count("{audited(") == units, "an object has no result"
    cells = [f"{time:.3f} s, {megabytes(command):.0f} MB" for time, command in zip(times, commands)]
    return f"| {units:,} objects under {100 * units:,} facts | {' | '.join(cells)} | {times[1] / times[0]:.1f} |"


def report(binary: Path, peer: Path, nemo: str, scratch: Path, runs: int, only: str) -> None:
    print("| workload | literals | dlpi | clingo | Nemo | clingo / dlpi | Nemo / dlpi |\n|---|" + "---:|" * 6)
    for generate, tenfold in programs.DETERMINISTIC:
        if only in generate.__name__:
            print(row(binary, [str(peer), "--fast-exit"], nemo, scratch, generate(), runs), flush=True)
            print(tenfold_row(binary, scratch, generate(tenfold), runs), flush=True)
    print("\n| workload | one object | all objects | all / one |\n|---|" + "---:|" * 3)
    for units in (1_000, 10_000) if only in "organisation" else ():
        print(organisation_row(binary, scratch, units, runs), flush=True)
    print()
