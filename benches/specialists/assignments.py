"""The assignments of this folder, with penalties for what they break."""

from itertools import combinations

from .annealing import Draw, Problem


def seating(n: int, draw: Draw) -> Problem:
    dislike = [[draw(min(a, b), max(a, b), -5, 9) for b in range(1, n + 1)] for a in range(1, n + 1)]
    pairs = [pair for table in range(0, n, 8) for pair in combinations(range(table, table + 8), 2)]
    return lambda order, _: sum(dislike[order[a]][order[b]] for a, b in pairs), 1


def agents(n: int, draw: Draw) -> Problem:
    hours = [[draw(j, a, 1, 100) for a in range(1, 11)] for j in range(1, n + 1)]
    price = [[111 - hours[j][a] + draw(j + 1, 11 + a, -10, 10) for a in range(10)] for j in range(n)]

    def cost(_: list[int], agent: list[int]) -> float:
        total, load = 0, [0] * 10
        for j, a in enumerate(agent):
            total, load[a] = total + price[j][a], load[a] + hours[j][a]
        return total + 5 * sum(max(0, own - 4 * n) for own in load)

    return cost, 10


def teams_as_sets(n: int, draw: Draw) -> Problem:
    """Each job in turn joins the team that has least to do among those without a rival."""
    size = [draw(j, 0, 100, 9999) for j in range(1, n + 1)]
    rivals = [{b for b in range(n) if draw(min(a, b) + 1, max(a, b) + 1, 1, 6) == 1} for a in range(n)]

    def cost(order: list[int], _: list[int]) -> float:
        teams: list[set[int]] = [set() for _ in range(10)]
        load, clashes = [0] * 10, 0
        for j in order:
            clash, _load, team = min((not rivals[j].isdisjoint(teams[t]), load[t], t) for t in range(10))
            teams[team].add(j)
            load[team], clashes = load[team] + size[j], clashes + clash
        return max(load) + 10_000 * clashes

    return cost, 1


PROBLEMS = [seating, agents, teams_as_sets]
