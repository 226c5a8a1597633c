"""Short specialised programs for the models in this folder, as a modeller might write them in place of using a solver.

    python3 -m benches.specialists MODEL N SEED SECONDS

prints the best objective that simulated annealing reaches.
"""

import random
import sys

from . import assignments, roster, routes, schedules
from .annealing import anneal, drawing

name, size, seed, limit = sys.argv[1:]
random.seed(0)
n, draw, seconds = int(size), drawing(int(seed)), float(limit)
if name == "roster_by_shift":
    print(roster.anneal(n, draw, seconds))
else:
    problems = {problem.__name__: problem for problem in schedules.PROBLEMS + routes.PROBLEMS + assignments.PROBLEMS}
    print(anneal(problems[name](n, draw), n, seconds))
