"""Reads a JSON list of programs, and prints the optimal answer sets of each, or null if it is refused.

The arguments are further options for clingo.
"""

import json
import sys

import clingo


def answer_sets(program):
    control = clingo.Control(["0", "--opt-mode=optN", "--warn=none", *sys.argv[1:]], logger=lambda *_: None)
    try:
        control.add("base", [], program)
        control.ground([("base", [])])
    except RuntimeError:
        return None
    with control.solve(yield_=True) as models:
        return [
            [str(symbol) for symbol in model.symbols(shown=True)]
            for model in models
            if model.optimality_proven or not model.cost
        ]


assert clingo.__version__.startswith("5.8.")
json.dump([answer_sets(program) for program in json.load(sys.stdin)], sys.stdout)
