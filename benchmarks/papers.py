"""The papers' algorithms beside their published figures. Runs end by iteration counts, so any machine agrees."""

from statistics import fmean

from common import data_folder, heading, row

from freqbench.harness import gap, solve
from freqbench.instances import read

# Hao's Table 1: the alpha used here, then their NF (successful runs) of tabu search in 10 runs and of descent in 200.
HAO = {
    "8.150.20": (0.2, "8 (10)", "10 (8)"),
    "8.150.30": (0.2, "8 (10)", "13 (14)"),
    "15.300.20": (0.2, "15 (10)", "17 (4)"),
    "15.300.30": (0.1, "15 (10)", "23 (2)"),
    "8.75.25.3": (0.2, "16 (5)", "19 (2)"),
}
GOZUPEK_TABLE_2 = {3: [2.6, 2.3, 0.1, 0.5, 0.6, 0.5], 4: [17.3, 17.4, 11.5, 12.6, 12.8, 13.2]}
GOZUPEK_TABLE_6 = [4.6, 4.5, 2.8, 2.9, 3.1, 3.3]


def hao() -> None:
    heading("instance", "optimum", "`hao`: best (runs), mean", "paper", "`hao-descent`", "paper")
    for name, (alpha, *published) in HAO.items():
        methods = [f"hao:alpha={alpha},max_iterations=100000", "hao-descent"]
        (comparison,) = gap(name, methods, seeds=10, iterations=10**9).results
        cells = [name, comparison.reference.bound]
        for summary, figure in zip(comparison.heuristics, published):
            hits = sum(run.value == summary.best for run in summary.runs)
            cells += [f"{summary.best} ({hits}), {summary.mean:.1f}", figure]
        row(cells)


def gozupek() -> None:
    kunz = read(data_folder() / "kunz/kunz.col", objective="violations", channels=73)
    scenarios = [(read(f"gozupek:balanced={demand}"), 50, means) for demand, means in GOZUPEK_TABLE_2.items()]
    heading("mean violations of 100 runs (paper)", *(f"M{number}" for number in range(1, 7)))
    for problem, iterations, published in [*scenarios, (kunz, 200, GOZUPEK_TABLE_6)]:
        cells = [f"{problem.name}, Nmax {iterations}"]
        for number, figure in enumerate(published, 1):
            runs = (solve(problem, f"reactive:variant=M{number}", iterations=iterations, seed=s) for s in range(100))
            cells.append(f"{fmean(run.value for run in runs):.1f} ({figure})")
        row(cells)


if __name__ == "__main__":
    hao()
    gozupek()
