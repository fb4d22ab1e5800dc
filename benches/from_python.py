"""One decision from Python: in dlpi, in cedarpy and in clingo's module, on the policy and the requests of benches/decisions.

benches/run starts it in an environment that has the three.
"""

import importlib
import json
import re
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

DECISIONS = Path(__file__).parent / "decisions"
ROWS, REQUESTS = 100_000, 20_000
# For the ways that take milliseconds.
FEW_REQUESTS = 500
# The policy without inheritance. `asks` is true only of the person in the request.
PLAIN = """
    own(P) :- asks(P), staff(P,Unit,_), owner(Unit).
    barred(P) :- asks(P), staff(P,_,contractor), not by_day.
    barred(P) :- asks(P), owner(u1), staff(P,_,Kind), Kind != auditor.
    by_day :- hour(H), H >= 9, H < 17.
    allow(P) :- own(P), not barred(P).
"""

Case = tuple[str, str, int]
Decide = Callable[[str, str, int], bool]
STAFF = {f"p{n}": (f"u{n % 50}", ["employee", "contractor", "auditor"][n % 3]) for n in range(ROWS)}


def case(at: int) -> Case:
    person = f"p{at * 7_919 % ROWS}"
    return person, f"u{at % 7}" if at % 4 == 3 else STAFF[person][0], at * 5 % 24


def by_dlpi(folder: Path) -> dict[str, Decide]:
    dlpi = importlib.import_module("dlpi")
    (folder / "staff.csv").write_text("name,unit,kind\n" + "".join(f"{name},{unit},{kind}\n" for name, (unit, kind) in STAFF.items()))
    (folder / "policy.dlpi").write_text((DECISIONS / "policy.dlpi").read_text())
    audit, literal = dlpi.load(folder / "policy.dlpi")["audit"], dlpi.Literal
    return {
        "dlpi, `ask` with text": lambda who, owner, hour: bool(audit.ask("allow(P)", asks=who, owner=owner, hour=hour)),
        "dlpi, `ask` with a `Literal`": lambda who, owner, hour: bool(audit.ask(literal("allow", who), asks=who, owner=owner, hour=hour)),
    }


def by_cedar() -> dict[str, Decide]:
    """With the policies and the entities parsed once."""
    cedar = importlib.import_module("cedarpy")
    [text] = re.findall(r'const CEDAR_POLICY: &str = r#"(.*?)"#;', (DECISIONS / "src" / "workloads.rs").read_text(), re.DOTALL)
    people = [{"uid": {"type": "User", "id": name}, "attrs": {"unit": unit, "kind": kind}, "parents": []} for name, (unit, kind) in STAFF.items()]
    policies, entities = cedar.PolicySet.from_str(text), cedar.Entities.from_json_str(json.dumps(people))
    action, resource = {"type": "Action", "id": "read"}, {"type": "File", "id": "f"}

    def decide(who: str, owner: str, hour: int) -> bool:
        request = {"principal": {"type": "User", "id": who}, "action": action, "resource": resource, "context": {"owner": owner, "hour": hour}}
        return bool(cedar.is_authorized(request, policies, entities).allowed)

    return {"cedarpy": decide}


def by_clingo() -> dict[str, Decide]:
    """The caller looks the person up, so that clingo never sees the table. It grounds for each request, or once for all."""
    clingo = importlib.import_module("clingo")
    function = clingo.Function

    def holds(control: Any, atom: Any, assumptions: list[int]) -> bool:
        with control.solve(assumptions=assumptions, yield_=True) as models:
            return bool(next(iter(models)).contains(atom))

    def anew(who: str, owner: str, hour: int) -> bool:
        control = clingo.Control(["--warn=none"])
        control.add(f"asks({who}). owner({owner}). hour({hour}). staff({who},{','.join(STAFF[who])}). {PLAIN}")
        control.ground()
        return holds(control, function("allow", [function(who)]), [])

    units, kinds = [f"u{n}" for n in range(50)], ["employee", "contractor", "auditor"]
    once = clingo.Control(["--warn=none"])
    once.add(f"asks(it). 1 {{ staff(it,({';'.join(units)}),({';'.join(kinds)})) }} 1. 1 {{ owner({';'.join(units)}) }} 1. 1 {{ hour(0..23) }} 1. {PLAIN}")
    once.ground()
    literals = {str(it.symbol): it.literal for it in once.symbolic_atoms}
    allowed = function("allow", [function("it")])

    def assumed(who: str, owner: str, hour: int) -> bool:
        facts = (f"staff(it,{','.join(STAFF[who])})", f"owner({owner})", f"hour({hour})")
        return holds(once, allowed, [literals[it] for it in facts])

    return {"clingo, grounded once": assumed, "clingo, grounded for each request": anew}


def main() -> None:
    cases, first = [case(at) for at in range(REQUESTS)], None
    print("| from Python | median (µs) | p95 (µs) |\n|---|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        ways = {**by_dlpi(Path(folder)), **by_cedar(), **by_clingo()}
    for name, decide in ways.items():
        own = cases[:FEW_REQUESTS] if "each request" in name else cases
        decisions, times = [decide(*it) for it in own], []
        for it in own:
            start = time.perf_counter()
            decide(*it)
            times.append((time.perf_counter() - start) * 1e6)
        first = first or decisions
        if decisions != first[: len(own)] or len(set(decisions)) < 2:
            sys.exit(f"{name} decides otherwise")
        times.sort()
        print(f"| {name} | {times[len(times) // 2]:.1f} | {times[len(times) * 95 // 100]:.1f} |", flush=True)


if __name__ == "__main__":
    main()
