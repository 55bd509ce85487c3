from statistics import fmean

from freqbench.harness import solve


def mean(problem, method, seeds=3, of="value", **limits):
    return fmean(getattr(solve(problem, method, seed=seed, **limits), of) for seed in range(seeds))
