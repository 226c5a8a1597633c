"""The routes of this folder, each cut from one long tour."""

import math

from .annealing import Draw, Problem

CAPACITY = 150
PENALTY = 2000


def places(n: int, draw: Draw) -> tuple[list[list[int]], list[int]]:
    """The distances and the demands of map.mzn. The depot is the last place."""
    points = [(draw(i, 1, 0, 1000), draw(i, 2, 0, 1000)) for i in range(1, n + 1)] + [(500, 500)]
    return [[round(math.dist(a, b)) for b in points] for a in points], [draw(i, 3, 5, 25) for i in range(1, n + 1)]


def split_tour(n: int, draw: Draw, vans: int, windows: list[tuple[int, int]]) -> Problem:
    distance, demand = places(n, draw)

    def cost(order: list[int], _: list[int]) -> float:
        total, last, load, time, used = 0, n, 0, 0, 1
        for stop in order:
            time += 100 + distance[last][stop]
            if last != n and (load + demand[stop] > CAPACITY or time > windows[stop][1]):
                total, last, load, time, used = total + distance[last][n], n, 0, 0, used + 1
            total, last, load = total + distance[last][stop], stop, load + demand[stop]
            time = max(time, windows[stop][0])
        return total + distance[last][n] + PENALTY * max(0, used - vans)

    return cost, 1


def routes_by_arcs(n: int, draw: Draw) -> Problem:
    return split_tour(n, draw, n // 8, [(0, 10**9)] * n)


def routes_by_implications(n: int, draw: Draw) -> Problem:
    return split_tour(n, draw, n // 5, [(draw(i, 4, 800, 6000), draw(i, 4, 800, 6000) + 1500) for i in range(1, n + 1)])


def routes_by_predecessors(n: int, draw: Draw) -> Problem:
    distance, demand = places(n, draw)
    needs_lift = [draw(i, 4, 1, 10) == 1 for i in range(1, n + 1)]

    def cost(order: list[int], van: list[int]) -> float:
        total, last, load = 0, [n] * (n // 8), [0] * (n // 8)
        for stop in order:
            own = van[stop] % 2 if needs_lift[stop] else van[stop]
            total += distance[last[own]][stop]
            last[own], load[own] = stop, load[own] + demand[stop]
        return total + sum(
            distance[stop][n] + 50 * max(0, own - CAPACITY) for stop, own in zip(last, load, strict=True)
        )

    return cost, n // 8


def tour_by_position(n: int, draw: Draw) -> Problem:
    distance, _ = places(n, draw)
    return lambda order, _: sum(distance[order[k - 1]][order[k]] for k in range(n)), 1


def prize_tour(n: int, draw: Draw) -> Problem:
    distance, demand = places(n, draw)

    def cost(order: list[int], is_visited: list[int]) -> float:
        tour = [stop for stop in order if is_visited[stop] or stop == 0]
        skipped = sum(4 * demand[stop] for stop in range(1, n) if not is_visited[stop])
        return skipped + sum(distance[tour[k - 1]][tour[k]] for k in range(len(tour)))

    return cost, 2


PROBLEMS = [routes_by_arcs, routes_by_implications, routes_by_predecessors, tour_by_position, prize_tour]
