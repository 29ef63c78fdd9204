"""Has Storm solve the formulas at the top of a chain that eosym has written.

Usage: storm.py CHAIN.drn SOLVER DIGITS. SOLVER is `sound`, `plain`, `gmmxx` or `eigen`.
It prints a line for each formula, with the value and the seconds.
"""
import sys
import time

import stormpy
from stormpy import environments

path, solver, digits = sys.argv[1:]
environment = environments.sound() if solver == "sound" else stormpy.Environment()
environment.solver().native().precision = stormpy.Rational(f"1/{10 ** int(digits)}")
if solver not in ("sound", "plain"):
    environment.solver().set_linear_equation_solver_type(getattr(environments.EquationSolverType, solver.upper()))
model = stormpy.build_model_from_drn(path)
with open(path, encoding="utf-8") as file:
    for line in file:
        if line.startswith("@"):
            break
        if "=?" in line:
            formula = stormpy.parse_properties(line[3:].split(" is ")[0])[0]
            start = time.process_time()
            result = stormpy.model_checking(model, formula, only_initial_states=True, environment=environment)
            print("result", result.get_value(model.initial_states[0]), time.process_time() - start, flush=True)
