"""roster_by_shift.mzn, by annealing on blocks of days."""

import math
import random
import time
from itertools import groupby

from .annealing import Draw

DAYS, REST, PENALTY = 28, 3, 300


def faults(row: list[int]) -> int:
    runs = [list(run) for works, run in groupby(row, lambda shift: shift != REST) if works]
    open_end = runs[-1] if row[-1] != REST else None
    broken = sum(max(0, len(run) - 5) + (len(run) < 2 and run is not open_end) + (run != sorted(run)) for run in runs)
    return broken + max(0, abs(row.count(REST) - 10) - 1) + max(0, row.count(2) - 6)


def anneal(n: int, draw: Draw, seconds: float) -> float:
    wanted = [[draw(d, s, n // 8, n // 3) for s in (1, 2, 3)] for d in range(1, DAYS + 1)]
    wish = [[[draw(p, 4 * d + s, 0, 9) for s in (1, 2, 3, 4)] for d in range(1, DAYS + 1)] for p in range(1, n + 1)]
    rows, cover = [[REST] * DAYS for _ in range(n)], [[0, 0, 0, n] for _ in range(DAYS)]

    def replace(p: int, start: int, block: list[int]) -> int:
        """Returns the rise in cost."""
        rise = -PENALTY * faults(rows[p])
        for d, shift in enumerate(block, start):
            for s, step in ((rows[p][d], -1), (shift, 1)):
                surplus = cover[d][s] - wanted[d][s] if s != REST else None
                rise += step * wish[p][d][s] + (0 if surplus is None else 50 * (abs(surplus + step) - abs(surplus)))
                cover[d][s] += step
            rows[p][d] = shift
        return rise + PENALTY * faults(rows[p])

    now = sum(PENALTY * faults(row) + sum(day[REST] for day in own) for row, own in zip(rows, wish, strict=True))
    now += 50 * sum(map(sum, wanted))
    best, started = math.inf, time.monotonic()
    while (progress := (time.monotonic() - started) / seconds) < 1:
        (p, q), length = random.sample(range(n), 2), random.randint(1, 4)
        start = random.randint(0, DAYS - length)
        old = {own: rows[own][start : start + length] for own in (p, q)}
        new = {p: old[q], q: old[p]} if random.random() < 0.5 else {p: [random.randrange(4)] * length}
        rise = sum(replace(own, start, block) for own, block in new.items())
        if rise > -60 * 0.03**progress * math.log(1 - random.random()):
            rise += sum(replace(own, start, old[own]) for own in new)
        now += rise
        if now < best and not any(map(faults, rows)):
            best = now
    return best
