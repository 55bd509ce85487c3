"""How values and gaps read, in every form of a report."""

from freqbench.harness.engine.results import Result, provers
from freqbench.harness.engine.summaries import Comparison, Published, Summary, has_all_plans
from freqbench.harness.text_tables import carried, percent
from freqbench.instances.display import bound_text, number, rounded_bound
from freqbench.instances.problem.objectives import OBJECTIVES

NO_PLAN = "*"  # the mark on a mean that leaves runs out
LATE = "!"  # the mark on a time past the limit
GAP_HEADINGS = ("Heuristic", "Best", "Mean", "Gap", "Hits", "Time")


def reference_lines(reference: Result) -> list[str]:
    """What we know of the optimum, in short lines. One that is in brackets belongs to the line before it."""
    proof = [f"proved by {provers(reference)}", f"({reference.assurance})"]
    if reference.status == "optimal":
        return _value_lines(reference, "optimum", reference.value) + proof
    if reference.status == "infeasible":
        return ["no valid plan", *proof]
    lines = ["optimum not proved"]
    if reference.bound is not None:
        lines += _value_lines(reference, "bound", reference.bound, is_bound=True)
        lines.append(f"from {reference.proof}")
    return lines + _value_lines(reference, "best plan", reference.value)


def _value_lines(reference: Result, label: str, value: float | None, is_bound: bool = False) -> list[str]:
    text = bound_text(value, reference.sense) if is_bound else number(value)
    lines = [f"{label} {text}"]
    if reference.objective == "blocking" and value:
        lines.append(f"({carried(value, is_bound)} carried)")
    return lines


def in_one_line(lines: list[str]) -> str:
    """The lines with commas between them, but none before a bracket."""
    return ", ".join(lines).replace(", (", " (")


def goal(comparison: Comparison) -> str:
    """The objective with its sense, as "min span"."""
    return f"{comparison.reference.sense} {comparison.objective}"


def about_instance(comparison: Comparison) -> str:
    """The objective, and what we know of the optimum."""
    facts = in_one_line(reference_lines(comparison.reference))
    return f"{goal(comparison)}; {facts}"


def brief(objective_name: str, value: float | None, is_bound: bool = False) -> str:
    """A value in few digits, for a table with many columns. Under `blocking` it is the share that is carried."""
    if objective_name == "blocking":
        return carried(value, is_bound)
    objective = OBJECTIVES[objective_name]
    if value is None or abs(value) < 10:
        digits = 3 if objective.integral else 4
        if is_bound:
            return bound_text(value, objective.sense, digits)
        return number(value, digits)
    if abs(value) < 1000:
        decimals = 2
    elif abs(value) < 100_000:
        decimals = 1
    else:
        decimals = 0
    if is_bound:
        bound = rounded_bound(value, objective.sense, decimals)
        return bound_text(bound, objective.sense)
    return number(round(value, decimals))


def optimum(reference: Result) -> str:
    """The optimum in brief or, where it is not proved, the bound after a ≥ or ≤."""
    if reference.status in ("optimal", "infeasible"):
        if reference.value is None:
            return "no plan"
        return brief(reference.objective, reference.value)
    if reference.bound is None:
        return "-"
    is_lower_bound = reference.sense == "min"
    if reference.objective == "blocking":  # what is shown is the carried share, which falls as blocking rises
        is_lower_bound = not is_lower_bound
    sign = "≥" if is_lower_bound else "≤"
    return f"{sign} {brief(reference.objective, reference.bound, is_bound=True)}"


def published(entry: Published | None, value_text: str) -> str:
    """The text of a published value, marked if its source calls it optimal."""
    if entry is None:
        return "-"
    if entry.claims_optimal:
        return f"{value_text} (opt.)"
    return value_text


def distance(objective_name: str, mean: float | None, target: float | None, signed: bool = False) -> str:
    """How far the mean is from the target, as "3 (4.2%)". A `signed` distance is negative if the mean is the better."""
    objective = OBJECTIVES[objective_name]
    if mean is None or target is None:
        return "-"
    if objective.same(mean, target):
        return "0"
    amount = _amount_text(abs(mean - target), objective.integral)
    share = objective.loss(mean, target)
    sign = "-" if signed and objective.better(mean, target) else ""
    if share is None:
        return sign + amount
    return f"{sign}{amount} ({sign}{percent(share)})"


def _amount_text(amount: float, is_integral: bool) -> str:
    """A distance to three digits or one decimal. Between whole values two decimals do, unless that leaves 0."""
    if amount >= 100:
        return f"{amount:.1f}"
    if is_integral and round(amount, 2) != 0:
        amount = round(amount, 2)
    return f"{amount:.3g}"


def whole_mean(summary: Summary) -> float | None:
    """The mean, unless it leaves out a run."""
    return summary.mean if has_all_plans(summary) else None


def no_plan_mark(summary: Summary) -> str:
    """`NO_PLAN` if a run found no plan, and else nothing."""
    if any(run.value is None for run in summary.runs):
        return NO_PLAN
    return ""


def gap_figures(summary: Summary) -> list[str]:
    """A method's texts under `GAP_HEADINGS`."""
    objective_name = summary.runs[0].objective
    mean = summary.mean
    if mean and OBJECTIVES[objective_name].integral:
        mean = round(mean, 2)
    mean_text = number(mean) + no_plan_mark(summary)

    bound = summary.runs[0].bound
    if bound == 0 and summary.best_known is not None:  # the distance to it would only repeat the mean
        bound = None
    gap = "0"
    if summary.hit_rate != 1:
        gap = distance(objective_name, whole_mean(summary), bound)

    hits = "-"
    if summary.hit_rate is not None:
        run_count = len(summary.runs)
        hits = f"{round(summary.hit_rate * run_count)}/{run_count}"

    time = f"{summary.seconds:.2f}s"
    if any(run.late for run in summary.runs):
        time += LATE
    return [summary.method, number(summary.best), mean_text, gap, hits, time]
