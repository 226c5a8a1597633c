"""The schedules and packings of this folder, each decoded from an order."""

import heapq

from .annealing import Draw, Problem


def parallel_machines(n: int, draw: Draw) -> Problem:
    jobs = [
        ([draw(j, m, 10, 99) for m in range(1, 6)], draw(j, 6, 0, 3 * n), draw(j, 7, 20, 80), draw(j, 8, 1, 9))
        for j in range(1, n + 1)
    ]

    def cost(order: list[int], machine: list[int]) -> float:
        free, total = [0] * 5, 0
        for j in order:
            times, release, allowance, weight = jobs[j]
            free[machine[j]] = max(free[machine[j]], release) + times[machine[j]]
            total += weight * max(0, free[machine[j]] - release - allowance)
        return total

    return cost, 5


def flow_shop(n: int, draw: Draw) -> Problem:
    times = [[draw(j, m, 1, 99) for m in range(1, 11)] for j in range(1, n + 1)]

    def cost(order: list[int], _: list[int]) -> float:
        free = [0] * 10
        for j in order:
            end = 0
            for m, length in enumerate(times[j]):
                end = free[m] = (end if end > free[m] else free[m]) + length
        return free[-1]

    return cost, 1


def strip_packing(n: int, draw: Draw) -> Problem:
    sizes = [(draw(r, 1, 3, 40), draw(r, 2, 3, 40)) for r in range(1, n + 1)]

    def cost(order: list[int], _: list[int]) -> float:
        level = [0] * 100
        for width, height in (sizes[r] for r in order):
            corners = (x for x in range(101 - width) if x == 0 or level[x] != level[x - 1])
            y, x = min((max(level[x : x + width]), x) for x in corners)
            level[x : x + width] = [y + height] * width
        return max(level)

    return cost, 1


def setups_circuit(n: int, draw: Draw) -> Problem:
    jobs = [(draw(j, 1, 10, 99), draw(j, 2, 50, 50 * n), draw(j, 3, 1, 9)) for j in range(1, n + 1)]
    setup = [[draw(a, 10 + b, 0, 50) for b in range(1, n + 1)] for a in range(1, n + 1)] + [[0] * n]

    def cost(order: list[int], _: list[int]) -> float:
        end, total, last = 0, 0, n
        for j in order:
            length, due, weight = jobs[j]
            end, last = end + setup[last][j] + length, j
            total += weight * max(0, end - due)
        return total

    return cost, 1


def just_in_time(n: int, draw: Draw) -> Problem:
    jobs = [
        (draw(j, 1, 10, 99), draw(j, 2, 15 * n, 55 * n), draw(j, 3, 1, 5), draw(j, 4, 1, 9)) for j in range(1, n + 1)
    ]

    def cost(order: list[int], _: list[int]) -> float:
        """The best idle times, from a heap with a breakpoint for each unit of slope."""
        corners: list[int] = []
        busy, total = 0, 0
        for length, due, early, late in (jobs[j] for j in order):
            busy += length
            wanted = max(0, due - busy)
            total += late * max(0, busy - due)
            for _unit in range(late):
                total += -heapq.heappushpop(corners, -wanted) - wanted
            for _unit in range(early):
                heapq.heappush(corners, -wanted)
        return total

    return cost, 1


def project_modes(n: int, draw: Draw) -> Problem:
    tasks = range(1, n + 1)
    modes = [
        [
            (draw(t, 1, 1, 5) + m * draw(t, 2, 1, 3), draw(t, 10 + m, 1, 10 - 2 * m), draw(t, 20 + m, 1, 10 - 2 * m))
            for m in (1, 2, 3)
        ]
        for t in tasks
    ]
    prices = [draw(t, 3, 1, 5) for t in tasks]
    before = [[draw(t, k, 1, t - 1) - 1 for k in (4, 5) if t > 5] for t in tasks]

    def cost(order: list[int], mode: list[int]) -> float:
        first, second = [16] * 15 * n, [16] * 15 * n
        ends: dict[int, int] = {}

        def end(t: int) -> int:
            if t not in ends:
                length, a, b = modes[t][mode[t]]
                start = at = max(map(end, before[t]), default=0)
                while at < start + length:
                    start, at = at + 1 if first[at] < a or second[at] < b else start, at + 1
                for at in range(start, start + length):
                    first[at] -= a
                    second[at] -= b
                ends[t] = start + length
            return ends[t]

        overspent = sum(price * (3 - m) for price, m in zip(prices, mode, strict=True)) - 6 * n
        return max(map(end, order)) + 100 * max(0, overspent)

    return cost, 3


PROBLEMS = [parallel_machines, flow_shop, strip_packing, setups_circuit, just_in_time, project_modes]
