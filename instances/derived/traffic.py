"""Traffic as arrays, for methods: what each further carrier saves a cell, and what a shared block earns."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem, usable_channels


@per_problem
def blocking_costs(problem: Problem) -> np.ndarray:
    """Each cell's part of the blocking, by [cell, number of carriers]. It is convex in that number."""
    loads = np.array([cell.load or 0.0 for cell in problem.cells])
    per_carrier = problem.parameters.channels_per_carrier
    most_carriers = len(usable_channels(problem) or ())
    costs = np.zeros((len(loads), most_carriers + 1))
    lost = np.where(loads > 0, 1.0, 0.0)
    costs[:, 0] = lost
    for carriers in range(1, costs.shape[1]):
        if not lost.any():
            break
        servers_before = (carriers - 1) * per_carrier
        for servers in range(servers_before + 1, servers_before + per_carrier + 1):
            lost = loads * lost / (servers + loads * lost)
        costs[:, carriers] = lost
    shares = loads / (loads.sum() or 1)
    return costs * shares[:, None]


class Leasing(NamedTuple):
    """The numbers of `reward`.

    On a block shared by a set of cells, cell c meets the noise sum of gain[other, c] over the set.
    That gives it the capacity log(1 + 1 / max(noise, least_noise)), and a total capacity C earns it
    worth[c] * (1 - exp(-rate[c] * C)). Each block in use costs `price`.
    """

    gain: np.ndarray
    least_noise: float
    worth: np.ndarray
    rate: np.ndarray
    price: float


@per_problem
def leasing(problem: Problem) -> Leasing:
    parameters = problem.parameters
    rows = [(cell.x, cell.y, cell.users) for cell in problem.cells]
    x, y, users = np.array(rows, float).T
    distance = np.hypot(x[:, None] - x, y[:, None] - y)
    np.fill_diagonal(distance, np.inf)
    comfort_of_a_nat = parameters.block_mhz / np.log(2) / parameters.comfort_mbps
    return Leasing(
        gain=(parameters.radius_km / (distance - parameters.radius_km)) ** parameters.path_loss,
        least_noise=10 ** (-parameters.cir_cap_db / 10),
        worth=users * parameters.user_revenue,
        rate=comfort_of_a_nat / np.where(users > 0, users, 1),
        price=parameters.cost_per_mhz * parameters.block_mhz,
    )
