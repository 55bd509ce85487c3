"""First fit under `span` that keeps every rule, unless `bug` plants one mistake in it."""

from itertools import count

BUGS = {
    "co-cell": "demands",  # it takes the network's co-cell separation, and misses a cell's own
    "one side": "separations",  # a wide separation is kept only above a neighbour's channel
    "one step": "blocked",  # it steps over a blocked channel and does not test the next
    "no holes": "spectrum",  # it takes every channel from the lowest to the highest
    "overrun": "spectrum",  # it goes on past the last channel
    "last of the site": "sites",  # it keeps clear only of the site's latest cell
    "roles": "handovers",  # BCCH to TCH is swapped with TCH to BCCH
    "at least": "equalities",  # an exact distance is taken for a least one
    "strict": "soft",  # a soft separation is taken as one less
    "first only": "current",  # a fixed cell keeps only its first channel
}


def first_fit(problem, seed, time_limit, bug=None):
    plan = {}
    for cell in problem.cells:
        own = plan[cell.id] = []
        while len(own) < cell.demand:
            channel = next((f for f in _offered(problem, cell, own, bug) if _fits(problem, plan, cell, f, bug)), None)
            if channel is None:
                return None
            own.append(channel)
    return plan


def _offered(problem, cell, own, bug):
    channels = problem.channels or count(1)
    if problem.channels and bug == "no holes":
        channels = range(channels[0], channels[-1] + 1)
    if problem.channels and bug == "overrun":
        channels = [*channels, *range(channels[-1] + 1, channels[-1] + 99)]
    fixed = cell.move_cost is not None and not (bug == "first only" and own)
    stepped, is_bcch = False, not own and any(problem.parameters.handover_separation)
    for channel in channels:
        stepped = channel in cell.blocked and not (bug == "one step" and stepped)
        if not stepped and (not fixed or channel in cell.current[: 1 if is_bcch else None]):
            yield channel


def _fits(problem, plan, cell, f, bug):
    for other in (other for other in problem.cells if other.id in plan):
        for place, g in enumerate(plan[other.id]):
            if abs(f - g) < _apart(problem, plan, cell, other, place, bug) and not (bug == "one side" and f < g):
                return False
            for *ends, distance in problem.equalities:
                if {cell.id, other.id} == set(ends) and (
                    abs(f - g) < distance or (abs(f - g) > distance and bug != "at least")
                ):
                    return False
    return True


def _apart(problem, plan, cell, other, place, bug):
    given, pair = problem.parameters, {cell.id, other.id}
    asked = [row[2] for row in problem.separations if set(row[:2]) == pair and not (bug == "co-cell" and cell is other)]
    if cell is other:
        return max(1, given.co_cell_separation, *asked)
    asked += [row[2] - (bug == "strict") for row in problem.soft_separations if set(row[:2]) == pair]
    site = [
        each for each in problem.cells if each.id in plan and each is not cell and each.site and each.site == cell.site
    ]
    if other in (site[-1:] if bug == "last of the site" else site):
        asked.append(given.co_site_separation)
    ours, theirs = int(len(plan[cell.id]) > 0), int(place > 0)
    for ends, (one, two) in (((cell.id, other.id), (ours, theirs)), ((other.id, cell.id), (theirs, ours))):
        if ends in problem.handovers:
            asked.append(given.handover_separation[2 * two + one if bug == "roles" else 2 * one + two])
    return max(asked, default=0)
