"""Simulated annealing on an order of the items and a mode for each."""

import math
import random
import time
from collections.abc import Callable

Draw = Callable[[int, int, int, int], int]
# A cost for an order of the items and a mode for each, and the number of modes.
Problem = tuple[Callable[[list[int], list[int]], float], int]


def drawing(seed: int) -> Draw:
    """The numbers of draw.mzn."""

    def mix(x: int) -> int:
        return (x * x + 7 * x + 4099) % 1000003

    return lambda a, b, low, high: (
        low + mix(mix(mix((seed * 7561 + a * 9973 + b * 499) % 1000003) + a) + b) % (high - low + 1)
    )


def anneal(problem: Problem, n: int, seconds: float) -> float:
    cost, modes = problem
    order, mode = list(range(n)), [modes - 1] * n
    best = now = cost(order, mode)
    started = time.monotonic()
    while (progress := (time.monotonic() - started) / seconds) < 1:
        new_order, new_mode, a, b = order[:], mode[:], random.randrange(n), random.randrange(n)
        if modes > 1 and random.random() < 0.5:
            new_mode[order[a]] = random.randrange(modes)
        if (kind := random.random()) < 0.5:
            new_order.insert(b, new_order.pop(a))
        elif kind < 0.7:
            new_order[min(a, b) : max(a, b) + 1] = order[min(a, b) : max(a, b) + 1][::-1]
        else:
            new_order[a], new_order[b] = order[b], order[a]
        new = cost(new_order, new_mode)
        if new - now <= -0.005 * abs(best) * 0.02**progress * math.log(1 - random.random()):
            order, mode, now, best = new_order, new_mode, new, min(best, new)
    return best
