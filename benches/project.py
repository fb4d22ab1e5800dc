"""The server on a project: many sites on one base, which imports a large table."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

from client import Client, Json
from editing import p95, type_and_erase

SITES = 50
ROWS = 100_000
LINES_IN_VIEW = (0, 60)
BASE = """#functional leave/2.
company {
  #import staff(id, site, grade, years) from "staff.csv".
  leave(P,25) :- staff(P,_,_,_).
  senior(P) :- staff(P,_,_,Years), Years >= 20.
  may_sign(P) :- staff(P,_,Grade,_), Grade >= 8.
}
seniority : company {
  leave(P,30) :- senior(P).
}
#test "seniors get more" : seniority { staff(ann,s0,1,39). #always leave(ann,30). }
"""
SITE = """#include "base.dlpi".
site{0} : seniority {{
  leave(P,28) :- staff(P,s{0},_,_), not senior(P).
  -may_sign(P) :- staff(P,s{0},_,Years), Years < 2.
}}
#test "a newcomer" : site{0} {{ staff(bob,s{0},9,0). #always leave(bob,28). #never may_sign(bob). }}
#test "a visitor" : site{0} {{ staff(eve,away,9,0). #always leave(eve,25), may_sign(eve). }}
"""


def table(first_years: int) -> str:
    rows = (f"p{n},s{n % SITES},{n % 9 + 1},{n * 7 % 40 if n else first_years}\n" for n in range(ROWS))
    return "id,site,grade,years\n" + "".join(rows)


def command(client: Client, name: str) -> Json:
    return client.request("workspace/executeCommand", {"command": name, "arguments": [{}]})


def await_verdicts(client: Client) -> None:
    while True:
        tests = command(client, "dlpi.tests")["tests"]
        if len(tests) == 2 * SITES + 1 and all(test["status"] and not test["outOfDate"] for test in tests):
            assert all(test["status"] == "pass" for test in tests), "a test failed"
            return
        time.sleep(0.02)


def await_rest(client: Client) -> None:
    """Until the server hardly uses the processor, as its comparisons are over."""

    def ticks() -> int:
        return sum(map(int, Path(f"/proc/{client.server.pid}/stat").read_text().split()[13:15]))

    before = -100
    while ticks() - before > 2:
        before = ticks()
        time.sleep(0.5)
        command(client, "dlpi.tests")


class Project:
    """The base and one site are open, and the site is in view."""

    def __init__(self, binary: Path, folder: Path) -> None:
        folder.mkdir()
        self.folder = folder
        self.waits: list[float] = []
        for name, text in {"base.dlpi": BASE, "staff.csv": table(0), **{f"site{n}.dlpi": SITE.format(n) for n in range(SITES)}}.items():
            (folder / name).write_text(text)
        self.client = Client(binary, folder)
        self.site, self.base = (folder / "site7.dlpi").as_uri(), (folder / "base.dlpi").as_uri()
        self.client.open(self.site, SITE.format(7))
        self.client.open(self.base, BASE)
        await_verdicts(self.client)
        await_rest(self.client)

    def save(self, uri: str, text: str, old: str, new: str) -> Callable[[], None]:
        """Makes the edit, and returns what saves it and waits for the objects of that file."""
        line = next(number for number, it in enumerate(text.splitlines()) if old in it)
        column = text.splitlines()[line].index(old)
        self.client.replace(uri, line, column, column + len(old), new)
        self.client.hints(uri, *LINES_IN_VIEW)
        (self.folder / uri.rsplit("/", 1)[1]).write_text(text.replace(old, new))
        return lambda: self.client.save_and_await_hints(uri, *LINES_IN_VIEW, 2 if uri == self.base else 1)

    def save_site(self, run: int) -> Callable[[], None]:
        return self.save(self.site, SITE.format(7), "< 2", f"< {3 + run % 7}")

    def save_base(self, run: int) -> Callable[[], None]:
        return self.save(self.base, BASE, ">= 20", f">= {21 + run}")

    def is_site_out_of_date(self) -> bool:
        start = time.perf_counter()
        hints = self.client.hints(self.site, *LINES_IN_VIEW)
        self.waits.append((time.perf_counter() - start) * 1000)
        return any("out of date" in hint["label"] for hint in hints)

    def save_table(self, run: int) -> Callable[[], None]:
        (self.folder / "staff.csv").write_text(table(run + 1))

        def report() -> None:
            self.client.notify("workspace/didChangeWatchedFiles", {"changes": [{"uri": (self.folder / "staff.csv").as_uri(), "type": 2}]})
            for is_old in (True, False):
                while self.is_site_out_of_date() != is_old:
                    time.sleep(0.002)

        return report


def report(binary: Path, scratch: Path, runs: int) -> None:
    project = Project(binary, scratch / "project")
    print("| saved | results in view (ms) | every verdict (ms) |\n|---|---:|---:|")
    for name, prepare in (("a site", project.save_site), ("the base", project.save_base), ("the table", project.save_table)):
        in_view, verdicts = [], []
        for run in range(runs):
            save, start = prepare(run), time.perf_counter()
            save()
            in_view.append(time.perf_counter() - start)
            await_verdicts(project.client)
            verdicts.append(time.perf_counter() - start)
            await_rest(project.client)
        print(f"| {name} | {statistics.median(in_view) * 1000:.0f} | {statistics.median(verdicts) * 1000:.0f} |", flush=True)
    keys = [it for _ in range(runs) for it in type_and_erase(project.client, project.base, 5, 0, "  -senior(P) :- staff(P,s1,_,_).")]
    print(f"\nThe longest wait for hints after a save of the table: {max(project.waits):.0f} ms.")
    print(f"A keystroke in the base, p95: {p95(keys):.1f} ms.")
    print(f"Peak memory: {project.client.peak_megabytes():.0f} MB.\n")
    project.client.close()
