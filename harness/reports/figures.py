"""How values and gaps read, in every form of a report."""

from freqbench.harness.results import Comparison, Published, Result, Summary, provers
from freqbench.harness.text_tables import carried, number, percent
from freqbench.instances.objectives import OBJECTIVES

NO_PLAN, LATE = "*", "!"  # the marks on a mean that leaves runs out, and on a time past the limit


def reference_lines(reference: Result) -> list[str]:
    def shown(what: str, value: float | None) -> list[str]:
        share = [f"({carried(value)} carried)"] if reference.objective == "blocking" and value else []
        return [f"{what} {number(value)}", *share]

    proof = [f"proved by {provers(reference)}", f"({reference.assurance})"]
    if reference.status == "optimal":
        return [*shown("optimum", reference.value), *proof]
    if reference.status == "infeasible":
        return ["no valid plan", *proof]
    bound = [] if reference.bound is None else [*shown("bound", reference.bound), f"from {reference.proof}"]
    return ["optimum not proved", *bound, *shown("best plan", reference.value)]


def about(comparison: Comparison) -> str:
    """The objective, and what we know of the optimum."""
    lines = ", ".join(reference_lines(comparison.reference)).replace(", (", " (")
    return f"{comparison.reference.sense} {comparison.objective}; {lines}"


def brief(objective: str, value: float | None) -> str:
    """For a table with many columns. Under `blocking` it is the share of the traffic that is carried."""
    if objective == "blocking":
        return carried(value)
    if value is None or abs(value) < 10:
        return number(value, 3 if OBJECTIVES[objective].integral else 4)
    return number(round(value, 2 if abs(value) < 1000 else 1 if abs(value) < 100_000 else 0))


def optimum(reference: Result) -> str:
    if reference.status in ("optimal", "infeasible"):
        return "no plan" if reference.value is None else brief(reference.objective, reference.value)
    above = (reference.sense == "min") != (reference.objective == "blocking")
    return "-" if reference.bound is None else f"{'≥' if above else '≤'} {brief(reference.objective, reference.bound)}"


def published(entry: Published | None, text: str) -> str:
    return "-" if entry is None else text + " (opt.)" * entry.claims_optimal


def distance(objective: str, mean: float | None, target: float | None, signed: bool = False) -> str:
    """A `signed` one is negative if the mean is the better."""
    kind = OBJECTIVES[objective]
    if mean is None or target is None:
        return "-"
    if kind.same(mean, target):
        return "0"
    apart, share, sign = abs(mean - target), kind.loss(mean, target), "-" * (signed and kind.better(mean, target))
    amount = f"{apart:.1f}" if apart >= 100 else f"{(round(apart, 2) or apart) if kind.integral else apart:.3g}"
    return sign + amount + ("" if share is None else f" ({sign}{percent(share)})")


def mark(summary: Summary) -> str:
    return NO_PLAN * any(run.value is None for run in summary.runs)


def row_of(summary: Summary) -> list[str]:
    bound, runs, mean = summary.runs[0].bound, len(summary.runs), summary.mean
    if bound == 0 and summary.best_known is not None:  # the distance to it would only repeat the mean
        bound = None
    hits = "-" if summary.hit_rate is None else f"{round(summary.hit_rate * runs)}/{runs}"
    return [
        summary.method,
        number(summary.best),
        number(round(mean, 2) if mean and OBJECTIVES[summary.runs[0].objective].integral else mean) + mark(summary),
        "0" if summary.hit_rate == 1 else distance(summary.runs[0].objective, summary.mean, bound),
        hits,
        f"{summary.seconds:.2f}s" + LATE * any(run.late for run in summary.runs),
    ]
