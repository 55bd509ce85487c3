"""The report as one HTML page that needs nothing else: no script, and its charts inside it."""

from base64 import b64encode
from pathlib import Path

import jinja2

from freqbench.harness.results import StudyResults

from .charts import Charts
from .statistics import FEWEST_INSTANCES, paired_tests
from .terminal import LEGEND, TO_BEST_KNOWN, has_unproved, notes_on, reference_lines, row_of, to_best_known

MOST_INSTANCES_CHARTED = 40


def html(report: StudyResults) -> str:
    charts = Charts(report)
    with_runs = [comparison for comparison in report.results if comparison.heuristics]
    templates = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    templates.filters["embedded"] = lambda svg: "data:image/svg+xml;base64," + b64encode(svg).decode()
    return templates.from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8")).render(
        report=report,
        runs=sum(len(summary.runs) for comparison in report.results for summary in comparison.heuristics),
        reference_lines=reference_lines,
        row_of=row_of,
        to_best_known=to_best_known,
        unproved_heading=TO_BEST_KNOWN if has_unproved(report) else None,
        notes=notes_on(report),
        legend=LEGEND,
        instances=[(each.instance, charts.instance(each)) for each in with_runs[:MOST_INSTANCES_CHARTED]],
        uncharted=max(0, len(with_runs) - MOST_INSTANCES_CHARTED),
        profile=charts.profile(),
        cactus=charts.cactus(),
        tests=paired_tests(report),
        fewest_instances=FEWEST_INSTANCES,
    )
