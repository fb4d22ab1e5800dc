"""Each workload as a knowledge base, and as an expert would write it for clingo without inheritance."""

import random
from collections.abc import Callable
from typing import NamedTuple


class Workload(NamedTuple):
    name: str
    inheriting: str
    plain: str
    # Answer sets to print; 0 for all.
    models: int = 0
    # For Nemo: the facts, and the rules, in which `no_p` stands for `-p`.
    data: str = ""
    nemo: str = ""


def updates(count: int = 1_500, facts: int = 50) -> Workload:
    state = [True] * facts
    objects = ["u0 { " + " ".join(f"p({n})." for n in range(facts)) + " }"]
    changes = [f"set({n},0,1)." for n in range(facts)]
    choice = random.Random(1)
    for step in range(1, count + 1):
        fact = choice.randrange(facts)
        state[fact] = not state[fact]
        objects.append(f"u{step} : u{step - 1} {{ {'' if state[fact] else '-'}p({fact}). }}")
        changes.append(f"set({fact},{step},{int(state[fact])}).")
    rules = "last(F,T) :- set(F,0,_), T = #max{S : set(F,S,_)}. p(F) :- last(F,T), set(F,T,1). -p(F) :- last(F,T), set(F,T,0)."
    return Workload(f"{count:,} updates", "\n".join(objects), "\n".join([*changes, rules, "#show p/1. #show -p/1."]))


def exceptions(count: int = 100_000) -> Workload:
    data = "\n".join(f"{kind}(i{n})." for kind, step in (("bird", 1), ("penguin", 10), ("rocket", 100)) for n in range(0, count, step))
    inheriting = f"""birds {{ {data} flies(X) :- bird(X). }}
        penguins : birds {{ -flies(X) :- penguin(X). }}
        rockets : penguins {{ flies(X) :- rocket(X). }}"""
    plain = f"{data} flies(X) :- rocket(X). -flies(X) :- penguin(X), not rocket(X). flies(X) :- bird(X), not -flies(X)."
    nemo = "flies(?X) :- rocket(?X). no_flies(?X) :- penguin(?X), ~rocket(?X). flies(?X) :- bird(?X), ~no_flies(?X)."
    return Workload(f"exceptions, {count:,} individuals", inheriting, plain, data=data, nemo=nemo)


def inertia(steps: int = 3_000, fluents: int = 40) -> Workload:
    choice = random.Random(2)
    events = " ".join(f"{choice.choice(['start', 'stop'])}({choice.randrange(fluents)},{step})." for step in range(steps))
    data = " ".join(f"holds({fluent},0)." for fluent in range(fluents)) + events
    inheriting = f"""#maxint = {steps}.
        inertia {{ holds(F,T1) :- holds(F,T), #succ(T,T1). -holds(F,T1) :- -holds(F,T), #succ(T,T1). }}
        effects : inertia {{ holds(F,T1) :- start(F,T), #succ(T,T1)! -holds(F,T1) :- stop(F,T), #succ(T,T1)! }}
        story : effects {{ {data} }}"""
    plain = f"""{data} holds(F,T+1) :- start(F,T). -holds(F,T+1) :- stop(F,T).
        holds(F,T+1) :- holds(F,T), not stop(F,T), T < {steps}. -holds(F,T+1) :- -holds(F,T), not start(F,T), T < {steps}."""
    nemo = f"""holds(?F,?T + 1) :- start(?F,?T). no_holds(?F,?T + 1) :- stop(?F,?T).
        holds(?F,?T + 1) :- holds(?F,?T), ~stop(?F,?T), ?T < {steps} .
        no_holds(?F,?T + 1) :- no_holds(?F,?T), ~start(?F,?T), ?T < {steps} ."""
    return Workload(f"{fluents} fluents, {steps:,} steps", inheriting, plain, data=data, nemo=nemo)


def closure(nodes: int = 1_200) -> Workload:
    """Two edges for each node, of which one in twenty is overridden."""
    choice = random.Random(6)
    edges = sorted({"({},{}).".format(*choice.sample(range(nodes), 2)) for _ in range(2 * nodes)})
    closed = " ".join(f"-edge{edge}" for edge in edges[::20])
    reach = "path(X,Y) :- edge(X,Y). path(X,Z) :- path(X,Y), edge(Y,Z)."
    inheriting = f"roads {{ {' '.join(f'edge{edge}' for edge in edges)} {reach} }} works : roads {{ {closed} }}"
    data = " ".join(f"road{edge}" for edge in edges) + " " + closed
    plain = f"{data} edge(X,Y) :- road(X,Y), not -edge(X,Y). {reach} #show edge/2. #show -edge/2. #show path/2."
    nemo = "edge(?X,?Y) :- road(?X,?Y), ~no_edge(?X,?Y). path(?X,?Y) :- edge(?X,?Y). path(?X,?Z) :- path(?X,?Y), edge(?Y,?Z)."
    return Workload(f"transitive closure, {nodes:,} nodes", inheriting, plain, data=data, nemo=nemo)


def organisation(units: int = 1_000) -> str:
    """A tree of units under one table. Each unit makes two exceptions for its own 50 people."""
    table = "".join(f"  employee(p{n}).\n  works(p{n},u{n // 50 + 1}).\n" for n in range(50 * units))
    top = f"o0 {{\n  access(P) :- employee(P).\n  -audited(P) :- employee(P).\n{table}}}\n"
    exceptions = "o{0} : o{1} {{\n  -access(P) :- works(P,u{0}).\n  audited(P) :- works(P,u{0}).\n}}\n"
    return top + "".join(exceptions.format(unit, (unit - 1) // 4) for unit in range(1, units + 1))


def blocks(count: int = 12) -> Workload:
    """Two towers become one, in the other order; the first plan is printed."""
    steps = count + 2
    start = " ".join(f"block(b{n}). on(b{n},{f'b{n - 2}' if n > 1 else 'table'},0)." for n in range(count))
    goal = [f"on(b{n},{f'b{n + 1}' if n + 1 < count else 'table'},{steps})" for n in range(count)]
    shared = """loc(table). loc(B) :- block(B).
        :- move(B,_,T), on(_,B,T). :- move(_,B,T), on(_,B,T), block(B). :- move(B,B,_).
        :- move(B,_,T), move(B1,_,T), B != B1. :- move(_,L,T), move(_,L1,T), L != L1."""
    inheriting = f"""#maxint = {steps}.
        inertia {{ on(B,L,T1) :- on(B,L,T), #succ(T,T1). }}
        domain : inertia {{
            move(B,L,T) v -move(B,L,T) :- block(B), loc(L), #succ(T,_)!
            on(B,L,T1) :- move(B,L,T), #succ(T,T1)!
            -on(B,L,T1) :- move(B,_,T), on(B,L,T), #succ(T,T1)!
            {shared}
        }}
        problem : domain {{ {start} {", ".join(goal)}? }}"""
    plain = f"""{start} {shared} step(0..{steps - 1}).
        move(B,L,T) ; -move(B,L,T) :- block(B), loc(L), step(T).
        on(B,L,T+1) :- move(B,L,T). -on(B,L,T+1) :- move(B,_,T), on(B,L,T).
        on(B,L,T+1) :- on(B,L,T), step(T), not -on(B,L,T+1).
        {" ".join(f":- not {literal}." for literal in goal)}
        #show on/3. #show -on/3. #show move/3. #show -move/3. #show block/1. #show loc/1."""
    return Workload(f"blocks world, {count} blocks", inheriting, plain, models=1)


def companies(count: int = 600) -> Workload:
    """Companies under sanctions are exempt from being strategic through control; 1,000 sets are printed."""
    choice = random.Random(3)

    def some(number: int) -> str:
        return ",".join(map(str, choice.sample(range(count), number)))

    data = " ".join(
        [f"produced_by({product},{some(2)})." for product in range(3 * count)]
        + [f"controlled_by({some(4)})." for _ in range(2 * count)]
        + [f"sanctioned({company})." for company in range(0, count, 97)]
    )
    control = "strategic(W) :- controlled_by(W,X,Y,Z), strategic(X), strategic(Y), strategic(Z)"
    inheriting = f"""holding {{ {data} strategic(Y) v strategic(Z) :- produced_by(_,Y,Z). {control}. }}
        sanctions : holding {{ -strategic(C) :- sanctioned(C). }}"""
    plain = f"""{data} -strategic(C) :- sanctioned(C). {control}, not sanctioned(W).
        exempt(Y,Z) :- produced_by(_,Y,Z), sanctioned(Y), sanctioned(Z).
        strategic(Y) ; strategic(Z) :- produced_by(_,Y,Z), not exempt(Y,Z).
        #show strategic/1. #show -strategic/1. #show produced_by/3. #show controlled_by/4. #show sanctioned/1."""
    return Workload(f"strategic companies, {count}", inheriting, plain, models=1_000)


def queens(size: int = 11) -> Workload:
    """Every placement is printed."""
    lines = f"line(1..{size})."
    inheriting = f"""{lines} q(R,C) v -q(R,C) :- line(R), line(C). placed(R) :- q(R,_). :- line(R), not placed(R).
        :- q(R,C), q(R,D), C < D. :- q(R,C), q(S,C), R < S.
        :- q(R,C), q(S,D), R < S, N = S - R, #absdiff(C,D,N)."""
    plain = f"""{lines} q(R,C) ; -q(R,C) :- line(R), line(C). placed(R) :- q(R,_). :- line(R), not placed(R).
        :- q(R,C), q(R,D), C < D. :- q(R,C), q(S,C), R < S.
        :- q(R,C), q(S,D), R < S, S - R = |C - D|."""
    return Workload(f"{size} queens", inheriting, plain)


def queens_by_choice(size: int = 11) -> Workload:
    """One text in the `asp` dialect, for both."""
    text = f"""{{ q(R,1..{size}) }} = 1 :- R = 1..{size}. {{ q(1..{size},C) }} = 1 :- C = 1..{size}.
        :- 2 {{ q(R,C) : R + C = D }}, D = 2..{2 * size}. :- 2 {{ q(R,C) : R - C = D }}, D = -{size}..{size}."""
    return Workload(f"{size} queens, by choice rules", "#dialect asp. " + text, text)


def ground_disjunctions(count: int = 20_000) -> Workload:
    text = "".join(f"a({n}) | b({n}).\n" for n in range(count))
    return Workload(f"{count:,} ground disjunctions", text, text, models=1)


def ground_rules(count: int = 30_000) -> Workload:
    text = "q.\n" + "".join(f"p({n}) :- q.\n" for n in range(count))
    return Workload(f"{count:,} ground rules", text, text)


def cover(nodes: int = 260) -> Workload:
    """The fewest guards that watch every street: many small costs, which suits core-guided search."""
    choice = random.Random(4)
    data = " ".join("street({},{}).".format(*choice.sample(range(nodes), 2)) for _ in range(2 * nodes))
    rules = f"{data} guard(X) | guard(Y) :- street(X,Y)."
    return Workload(f"vertex cover, {nodes} nodes", f"{rules} :~ guard(X). [1:1]", f"{rules} :~ guard(X). [1,X]")


def tour(towns: int = 10) -> Workload:
    """The shortest round trip: weights that vary widely, which suits branch and bound."""
    choice = random.Random(5)
    places = [complex(choice.randrange(10_000), choice.randrange(10_000)) for _ in range(towns)]
    data = " ".join(f"road({a},{b},{round(abs(p - q))})." for a, p in enumerate(places) for b, q in enumerate(places) if a != b)
    reach = f"{data} seen(Y) :- go(0,Y). seen(Y) :- seen(X), go(X,Y). :- road(X,_,_), not seen(X)."
    plain = f"""{reach} {{ go(X,Y) : road(X,Y,_) }} = 1 :- road(X,_,_). {{ go(X,Y) : road(X,Y,_) }} = 1 :- road(_,Y,_).
        :~ go(X,Y), road(X,Y,W). [W,X,Y]"""
    return Workload(f"round trip, {towns} towns", "#dialect asp. " + plain, plain)


# Each with the size that gives ten times the output.
DETERMINISTIC: list[tuple[Callable[..., Workload], int]] = [(exceptions, 1_000_000), (inertia, 30_000), (closure, 3_800)]
ALL: list[Callable[[], Workload]] = [updates, blocks, companies, queens, queens_by_choice, ground_disjunctions, ground_rules]
OPTIMISING = [cover, tour]
