"""How values and gaps read, in every form of a report."""

from freqbench.harness.engine.results import Result, provers
from freqbench.harness.engine.summaries import Comparison, Published, Summary, has_all_plans
from freqbench.harness.text_tables import carried, percent
from freqbench.instances.display import bound_text, number, rounded_bound
from freqbench.instances.problem.objectives import OBJECTIVES

NO_PLAN, LATE = "*", "!"  # the marks on a mean that leaves runs out, and on a time past the limit


def reference_lines(reference: Result) -> list[str]:
    def shown(what: str, value: float | None, is_bound: bool = False) -> list[str]:
        share = [f"({carried(value, is_bound)} carried)"] if reference.objective == "blocking" and value else []
        return [f"{what} {bound_text(value, reference.sense) if is_bound else number(value)}", *share]

    proof = [f"proved by {provers(reference)}", f"({reference.assurance})"]
    if reference.status == "optimal":
        return [*shown("optimum", reference.value), *proof]
    if reference.status == "infeasible":
        return ["no valid plan", *proof]
    bound = [] if reference.bound is None else [*shown("bound", reference.bound, True), f"from {reference.proof}"]
    return ["optimum not proved", *bound, *shown("best plan", reference.value)]


def about(comparison: Comparison) -> str:
    """The objective, and what we know of the optimum."""
    lines = ", ".join(reference_lines(comparison.reference)).replace(", (", " (")
    return f"{comparison.reference.sense} {comparison.objective}; {lines}"


def brief(objective: str, value: float | None, is_bound: bool = False) -> str:
    """For a table with many columns. Under `blocking` it is the share of the traffic that is carried."""
    if objective == "blocking":
        return carried(value, is_bound)
    kind = OBJECTIVES[objective]
    if value is None or abs(value) < 10:
        digits = 3 if kind.integral else 4
        return bound_text(value, kind.sense, digits) if is_bound else number(value, digits)
    decimals = 2 if abs(value) < 1000 else 1 if abs(value) < 100_000 else 0
    if is_bound:
        return bound_text(rounded_bound(value, kind.sense, decimals), kind.sense)
    return number(round(value, decimals))


def optimum(reference: Result) -> str:
    if reference.status in ("optimal", "infeasible"):
        return "no plan" if reference.value is None else brief(reference.objective, reference.value)
    above = (reference.sense == "min") != (reference.objective == "blocking")
    if reference.bound is None:
        return "-"
    return f"{'≥' if above else '≤'} {brief(reference.objective, reference.bound, is_bound=True)}"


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


def whole_mean(summary: Summary) -> float | None:
    """The mean, unless it leaves out a run."""
    return summary.mean if has_all_plans(summary) else None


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
        "0" if summary.hit_rate == 1 else distance(summary.runs[0].objective, whole_mean(summary), bound),
        hits,
        f"{summary.seconds:.2f}s" + LATE * any(run.late for run in summary.runs),
    ]
