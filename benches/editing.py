"""Latency and memory of the server on generated knowledge bases."""

import random
import statistics
import time
from pathlib import Path
from typing import Callable

import programs
from client import Client

RULES_PER_OBJECT = 20
FILES = 500
SHARED_PREDICATES = 50
LINES_IN_VIEW = 60
PLACES = 8
TYPED_RULE = " -f7(X) :- d(X), not f3(X)."


def parent(number: int) -> int:
    return (number - 1) // 4


def tree_object(number: int) -> str:
    """Fifteen of its rules have one of 50 shared predicates in the head, with a random sign."""
    if number == 0:
        facts = [f"d(c{n})!" for n in range(4)] + [f"reserved(c{n})!" for n in range(16)]
        return "o0 {\n" + "".join(f"  {fact}\n" for fact in facts) + "}\n"
    choice = random.Random(number)
    heads = [f"{choice.choice(['', '-'])}f{n}" for n in choice.sample(range(SHARED_PREDICATES), 15)]
    rules = [f"{head}(X) :- d(X), not own{number}(X)." for head in heads[:8]]
    rules += [f"{head}(c{choice.randrange(4)})." for head in heads[8:]]
    rules += [f"own{number}(c{n})." for n in (0, 9)]
    rules += [f"seen{number}(X) :- {heads[0]}(X), d(X).", f":- own{number}(X), X = nobody."]
    # One object in 250 contradicts a strict rule, so that there are warnings to publish.
    rules.append("-reserved(c1) :- own%d(nobody)." % number if number % 250 == 249 else f"own{number}(c8).")
    return f"o{number} : o{parent(number)} {{\n" + "".join(f"  {rule}\n" for rule in rules) + "}\n"


def tree(rules: int) -> dict[str, str]:
    return {"main.dlpi": "".join(map(tree_object, range(rules // RULES_PER_OBJECT)))}


def facts(rules: int) -> dict[str, str]:
    body = "".join(f"  f7(c{n}).\n" for n in range(rules))
    return {"main.dlpi": f"o0 {{\n  d(c1).\n  f3(X) :- d(X), f7(X).\n{body}}}\no1 : o0 {{\n  -f7(c1).\n}}\n"}


def table(rules: int) -> dict[str, str]:
    """Like `facts`, but no rule reads or contradicts them."""
    return {name: text.replace("  f7(c", "  row(c") for name, text in facts(rules).items()}


def organisation(rules: int) -> dict[str, str]:
    return {"main.dlpi": programs.organisation(rules // 100)}


def files(rules: int) -> dict[str, str]:
    size = rules // RULES_PER_OBJECT // FILES
    texts = {"main.dlpi": "".join(f'#include "part{n}.dlpi".\n' for n in range(FILES))}
    for part in range(FILES):
        objects = range(part * size, (part + 1) * size)
        needed = sorted({parent(number) // size for number in objects if number} - {part})
        texts[f"part{part}.dlpi"] = "".join(f'#include "part{n}.dlpi".\n' for n in needed) + "".join(map(tree_object, objects))
    return texts


def milliseconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return (time.perf_counter() - start) * 1000


def p95(samples: list[float]) -> float:
    return statistics.quantiles(samples, n=20, method="inclusive")[-1]


def type_and_erase(client: Client, uri: str, line: int, column: int, text: str) -> list[float]:
    """One sample for each character, through all the half-typed states."""
    samples = [milliseconds(lambda: client.replace(uri, line, column + n, column + n, key)) for n, key in enumerate(text)]
    client.replace(uri, line, column, column + len(text), "")
    return samples


def measure_place(client: Client, uri: str, lines: list[str], line: int, samples: dict[str, list[float]]) -> None:
    header = max(n for n in range(line) if lines[n].startswith("o"))
    end = len(lines[line])
    samples["keystroke in a rule"] += type_and_erase(client, uri, line, end, TYPED_RULE)
    another_parent = ", o0" if ":" in lines[header] else " : base"
    samples["keystroke in a header"] += type_and_erase(client, uri, header, len(lines[header]) - 2, another_parent)
    samples["keystroke, new object"] += type_and_erase(client, uri, header, 0, "x : o0 { } ")
    client.replace(uri, header, 0, 0, "\n")
    for directive in ("#const limit = 250.", "#maxint = 250.", '#include "none".'):
        samples["keystroke in a directive"] += type_and_erase(client, uri, header, 0, directive)
        # With its end in place, each character changes what it means.
        client.replace(uri, header, 0, 0, directive)
        samples["keystroke in a directive"] += type_and_erase(client, uri, header, len(directive) - 2, "000")
        client.replace(uri, header, 0, len(directive), "")
    client.replace(uri, header, 0, 0, "", lines=1)

    view = (header, header + LINES_IN_VIEW)
    client.replace(uri, line, end, end, f" edited{line}.")
    client.hints(uri, *view)
    in_view = sum(text.startswith("o") for text in lines[slice(*view)])
    samples["save to hints in view"].append(milliseconds(lambda: client.save_and_await_hints(uri, *view, in_view)))
    for row, column in [(header, 1), (line, 4), (header + 2, 4), (header + 2, 13), (header + 1, 22)]:
        place = {"textDocument": {"uri": uri}, "position": {"line": row, "character": column}}
        for method in ("hover", "completion", "definition"):
            samples[method].append(milliseconds(lambda: client.request(f"textDocument/{method}", place)))
        samples["hints in view"].append(milliseconds(lambda: client.hints(uri, *view)))


def measure(binary: Path, folder: Path, texts: dict[str, str]) -> dict[str, float]:
    folder.mkdir()
    for name, text in texts.items():
        (folder / name).write_text(text)
    openings = []
    for attempt in range(3):
        client = Client(binary, folder)
        openings.append(milliseconds(lambda: client.open((folder / "main.dlpi").as_uri(), texts["main.dlpi"])))
        if attempt < 2:
            client.close()
    rows = ["keystroke in a rule", "keystroke in a header", "keystroke, new object", "keystroke in a directive", "hover", "completion", "definition"]
    samples: dict[str, list[float]] = {row: [] for row in [*rows, "hints in view", "save to hints in view"]}
    for place in range(PLACES):
        name = f"part{place * FILES // PLACES}.dlpi" if len(texts) > 1 else "main.dlpi"
        uri, lines = (folder / name).as_uri(), texts[name].splitlines()
        if uri not in client.versions:
            client.open(uri, texts[name])
        start = 3 + (len(lines) * place // PLACES if len(texts) == 1 else 0)
        # Half of the places are among the units, which are a small part of the text.
        if place % 2 and "works(" in lines[-2]:
            start = len(lines) - 2 - len(lines) * place // PLACES // 27
        measure_place(client, uri, lines, next(n for n in range(start, len(lines)) if lines[n].startswith("  ")), samples)
    memory = client.peak_megabytes()
    client.close()
    figures = {f"{row}, p95 (ms)": p95(values) for row, values in samples.items()}
    return {**figures, "open to diagnostics (ms)": statistics.median(openings), "peak memory (MB)": memory}


def report(binary: Path, scratch: Path, sizes: list[int], only: str) -> None:
    workloads = [workload for workload in (tree, facts, table, organisation, files) if only in workload.__name__]
    for rules in sizes:
        columns = [measure(binary, scratch / f"{workload.__name__}{rules}", workload(rules)) for workload in workloads]
        print(f"| {rules:,} rules | " + " | ".join(workload.__name__ for workload in workloads) + " |")
        print("|---|" + "---:|" * len(workloads))
        for row in columns[0] if columns else []:
            print(f"| {row} | " + " | ".join(f"{column[row]:.{int(column[row] < 100)}f}" for column in columns) + " |")
        print(flush=True)


def report_cases(binary: Path, cases: Path, runs: int) -> None:
    """Each sample is the first save in a new server, so it includes starting any solver process."""
    medians = {}
    for path in sorted(cases.glob("*.dlpi")):
        samples = []
        for _ in range(runs):
            client, uri = Client(binary, None), path.as_uri()
            # Opening the file itself would evaluate it.
            client.open(uri, "")
            client.replace(uri, 0, 0, 0, path.read_text())
            objects = len(client.request("textDocument/codeLens", {"textDocument": {"uri": uri}}))
            client.hints(uri, 0, 1000)
            samples.append(milliseconds(lambda: client.save_and_await_hints(uri, 0, 1000, objects)))
            client.close()
        medians[path.name] = statistics.median(samples)
    if not medians:
        print("Skipped the shared cases: there is no ../shared/cases.\n")
        return
    slowest = max(medians, key=lambda name: medians[name])
    typical = statistics.median(medians.values())
    print(f"Save to hints on {len(medians)} cases: median {typical:.1f} ms, slowest {medians[slowest]:.1f} ms ({slowest}).\n", flush=True)
