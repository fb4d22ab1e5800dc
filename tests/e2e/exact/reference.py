"""Writes seeded programs of the `dlpi` dialect as JSON, each with what it comes to by brute force.

Usage: reference.py expressions|programs COUNT
"""

import itertools
import json
import random
import sys
from collections import namedtuple
from datetime import date
from fractions import Fraction

from values import OPERATIONS, ORDERS, Fault, Name, apply, compare, like, number, shown, total

KEYS = [Name(it) for it in "abc"]
Term = namedtuple("Term", "text needs value")
# `solve` takes the variables and the true literals, and yields the values that it adds.
Condition = namedtuple("Condition", "text needs gives solve")


def instances(conditions, variables, world, is_faulty=False):
    """A fault counts if all conditions hold that do not need its result."""
    if not conditions:
        if is_faulty:
            raise Fault
        yield variables
        return
    first, *rest = conditions
    try:
        found = list(first.solve(variables, world)) if first.needs <= variables.keys() else [{}]
    except Fault:
        found, is_faulty = [{}], True
    for more in found:
        yield from instances(rest, variables | more, world, is_faulty)


def test(text, needs, holds):
    return Condition(text, needs, set(), lambda *known: [{}] if holds(*known) else [])


def lookup(predicate, key, value):
    def solve(variables, world):
        return [{key: k, value: v} for k, v in world[predicate].items() if variables.get(key, k) == k]

    return Condition(f"{predicate}({key},{value})", set(), {key, value}, solve)


class Writer:
    def __init__(self, seed, wild):
        self.random, self.wild = random.Random(seed), wild

    def sometimes(self, chance):
        return self.random.random() < chance

    def value(self, kind):
        choice, between = self.random.choice, self.random.randint
        if kind == "d":
            edges = [date(2024, 2, 29), date(2023, 1, 31), date(2100, 2, 28), date(2000, 12, 31)]
            far = [date.min, date.max, date.fromordinal(between(1, 3_652_059))] if self.wild else []
            return choice([*edges, *far, *(date.fromordinal(between(738_000, 739_000)) for _ in range(6))])
        if kind == "t":
            return choice(["", "Straße É.pdf", "a*", "12", "😀", Name("ann"), Name("zoé")])
        large = [2**31 - 1, -(2**31), 2**31, between(-(10**30), 10**30)] if self.wild and kind != "s" else []
        above = choice([*large, *(between(-3, 12) for _ in range(4)), between(-40, 40)])
        return Fraction(above, choice([1, 2, 2, 3, 8, 10, 100]) if kind == "n" else 1)

    def term(self, kind, scope, depth):
        if self.sometimes(0.02 if self.wild else 0.005):
            kind = self.random.choice("nidt")
        fitting = {"n": "nis", "i": "is"}.get(kind, kind)
        if depth > 0 and self.sometimes(0.75):
            usual = [it for it in OPERATIONS if it[2] in fitting and (self.wild or it[1] not in ("ns", "sss"))]
            form, kinds, _, operation = self.random.choice(usual)
            parts = [self.term(it, scope, depth - 1) for it in kinds]
            return Term(
                form.format(*(it.text for it in parts)),
                set().union(*(it.needs for it in parts)),
                lambda variables: apply(operation, [it.value(variables) for it in parts]),
            )
        names = [name for name, own in scope.items() if own in fitting]
        if names and self.sometimes(0.75):
            name = self.random.choice(names)
            return Term(name, {name}, lambda variables: variables[name])
        value = self.value(kind)
        return Term(f"({shown(value)})", set(), lambda _: value)

    def expressions(self):
        """One term: from facts, behind a guess, and written out."""
        scope = dict(zip("UVWXYZ", "nnisdt", strict=True))
        values = {name: self.value(kind) for name, kind in scope.items()}
        term = self.term(self.random.choice("nnnndt"), scope, 3)
        try:
            outcome = {"sets": [[f"r({shown(term.value(values))})"]]}
        except Fault:
            outcome = {"sets": None}
        fact, rule = f"v({','.join(map(shown, values.values()))})", f"r({term.text}) :- v(U,V,W,X,Y,Z). #show r/1."
        constants = "".join(f"#const {name.lower()} = {shown(it)}. " for name, it in values.items())
        for text in [
            f"{fact}. {rule}",
            f"{{ {fact} }}. :- not {fact}. {rule}",
            f"{constants} r({term.text.lower().replace('straße é', 'Straße É')}). #show r/1.",
        ]:
            yield {"text": text, "guesses": False, "cost": [], **outcome}

    def comparison(self, scope):
        kind = self.random.choice([it for it in scope.values() if it != "k"])
        if self.sometimes(0.1):
            text, pattern = self.term("t", scope, 1), self.random.choice(["*", "?*", "*.pdf", "a*", "*?n", "*1*"])
            negation = self.random.choice(["", "not "])
            return test(
                f'{negation}#like({text.text},"{pattern}")',
                text.needs,
                lambda it, _: like(text.value(it), pattern) != bool(negation),
            )
        left, right = self.term(kind, scope, 1), self.term(kind, scope, self.random.randint(0, 1))
        relation = self.random.choice([*ORDERS, *ORDERS, "!=", "!="])
        return test(
            f"{left.text} {relation} {right.text}",
            left.needs | right.needs,
            lambda it, _: compare(left.value(it), relation, right.value(it)),
        )

    def picked(self, key):
        is_in = self.sometimes(0.7)
        return test(f"{'' if is_in else 'not '}pick({key})", {key}, lambda it, world: (it[key] in world["pick"]) == is_in)

    def inner(self, scope):
        """The conditions of an element, and the variables that they see."""
        predicate, kind = self.random.choice(list(self.kinds.items()))
        conditions, scope = [lookup(predicate, "J", "L")], scope | {"L": kind}
        if kind == "d" and self.sometimes(0.3):
            days = Condition(
                "M = L..L+2",
                {"L"},
                {"M"},
                lambda it, _: [{"M": apply(OPERATIONS[0][3], [it["L"], Fraction(n)])} for n in range(3)],
            )
            conditions, scope = [*conditions, days], scope | {"M": "d"}
        conditions += [self.picked("J")] * self.sometimes(0.6) + [self.comparison(scope)] * self.sometimes(0.3)
        return conditions, scope

    def joined(self, conditions, separator=", "):
        return separator.join(it.text for it in self.random.sample(conditions, len(conditions)))

    def aggregate(self, scope, result):
        """It gives `result` its value, or without one is compared."""
        function = self.random.choice(["#sum", "#sum", "#sum+", "#times", "#min", "#max", "#count"])
        conditions, inside = self.inner(scope)
        kind = inside["L"] if function in ("#min", "#max") else "n"
        weight = self.term(kind, {"L": inside["L"]} if self.sometimes(0.7) else inside, self.random.randint(0, 1))
        conditions.append(Condition(f"W = {weight.text}", weight.needs, {"W"}, lambda it, _: [{"W": weight.value(it)}]))
        text = f"{function} {{ W,J : {self.joined(conditions)} }}"
        needs = set().union(*(it.needs for it in conditions)) & scope.keys()

        def value(variables, world):
            return total(function, [w for w, _ in {(it["W"], it["J"]) for it in instances(conditions, variables, world)}])

        if result:
            return Condition(f"{result} = {text}", needs, {result}, lambda *known: [{result: value(*known)}]), kind
        guard, relation = self.term(kind, scope, 0), self.random.choice([*ORDERS, "!=", "="])
        negation = self.random.choice(["", "", "not "])
        # A guard that is computed is a condition of its own.
        return test(
            f"{negation}{text} {relation} {guard.text}",
            needs | guard.needs,
            lambda it, world: compare(value(it, world), relation, guard.value(it)) != bool(negation),
        ), kind

    def conditional(self, scope):
        conditions, inside = self.inner(scope)
        claim = self.comparison(inside)
        return test(
            f"{claim.text} : {self.joined(conditions)}",
            set().union(*(it.needs for it in [claim, *conditions])) & scope.keys(),
            lambda known, world: all([claim.solve(it, world) for it in instances(conditions, known, world)]),  # noqa: C419
        )

    def body(self, kind):
        """It gives K a key, and R one value of that kind."""
        predicate, own = self.random.choice(list(self.kinds.items()))
        conditions, scope = [lookup(predicate, "K", "X")], {"X": own}
        for name in "YZ"[: self.random.randint(0, 2)]:
            if self.sometimes(0.5):
                predicate, scope[name] = self.random.choice(list(self.kinds.items()))
                conditions.append(lookup(predicate, "K", name))
            else:
                condition, scope[name] = self.aggregate(dict(scope), name)
                conditions.append(condition)
        result = self.term(kind, scope, 2)
        conditions.append(Condition(f"R = {result.text}", result.needs, {"R"}, lambda it, _: [{"R": result.value(it)}]))
        makers = [self.comparison, self.comparison, self.conditional, lambda it: self.aggregate(it, None)[0]]
        conditions += [self.random.choice(makers)(scope | {"R": kind}) for _ in range(self.random.randint(0, 2))]
        return conditions + [self.picked("K")] * self.sometimes(0.2)

    def programs(self):
        self.kinds = {"pay": "n", "hours": "s", "hired": "d", "label": "t"}
        facts = {name: {key: self.value(kind) for key in KEYS} for name, kind in self.kinds.items()}
        guesses = self.sometimes(0.6)
        general = [f"{name}({key.text},{shown(it)})." for name, all in facts.items() for key, it in all.items()]
        general.append("{ pick(a;b;c) }." if guesses else "pick(a;c).")
        special, rules, shows = [], {}, ["#show pick/1."]
        for name in ["p", "q", "r"][: self.random.randint(1, 3)]:
            kind = self.random.choice("nnndt")
            rules[name] = [self.body(kind) for _ in range(1 + self.sometimes(0.3))]
            for lines, body in zip([general, special], rules[name], strict=False):
                lines.append(f"{name}(K,R) :- {self.joined(body, '; ')}.")
            shows.append(f"#show {name}/2. #functional {name}/2.")
            self.kinds[name] = kind
        bans, costs = ([self.body("n") for _ in range(self.sometimes(chance))] for chance in (0.15, 0.4))
        if guesses and self.sometimes(0.3):
            needed = f"{name}(a,_)"
            special.append(f":- not {needed}.")
        else:
            needed = None
        special += [f":- {self.joined(it, '; ')}." for it in bans]
        special += [f":~ {self.joined(it, '; ')}. [R@1,K]" for it in costs]
        text = "\n".join([*shows, "general {", *general, "}", "special : general {", *special, "}"])

        def outcome(picks):
            world = facts | {"pick": picks}
            for name, bodies in rules.items():
                world[name] = {it["K"]: it["R"] for body in bodies for it in instances(body, {}, world)}
            cost = sum((number(it["R"]) for body in costs for it in instances(body, {}, world)), Fraction(0))
            literals = [f"{name}({key.text},{shown(it)})" for name in rules for key, it in world[name].items()]
            is_banned = [it for body in bans for it in instances(body, {}, world)]
            is_banned += [needed] if needed and KEYS[0] not in world[name] else []
            return [] if is_banned else [(cost, literals + [f"pick({it.text})" for it in picks])]

        ways = [it for size in range(4) for it in itertools.combinations(KEYS, size)] if guesses else [KEYS[::2]]
        try:
            found = [it for picks in ways for it in outcome(picks)]
            least = min((cost for cost, _ in found), default=0)
            sets, cost = [literals for cost, literals in found if cost == least], [shown(least)] if least else []
        except Fault:
            sets, cost = None, []
        yield {"text": text, "guesses": guesses, "sets": sets, "cost": cost}


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    what, count = sys.argv[1], int(sys.argv[2])
    cases = [case for seed in range(count) for case in getattr(Writer(seed, what == "expressions"), what)()]
    json.dump(cases, sys.stdout)
