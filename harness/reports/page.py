"""The report as one HTML page that needs nothing else: no script, and its charts inside it."""

from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path

import jinja2

from freqbench.harness.results import StudyResults

from .charts import Chart, Charts
from .figures import about
from .tables import Bold, Table, each_note_once, tables

MOST_INSTANCES_CHARTED = 40


def html(
    report: StudyResults, made: list[Table] | None = None, drawn: Mapping[tuple[str, str | None], bytes] = {}
) -> str:
    """A caller that has the tables, or charts as SVG by their kind and instance, passes them in."""

    def embedded(chart: Chart) -> str:
        svg = drawn.get((chart.kind, chart.instance)) or chart.draw(["svg"])["svg"]
        return "data:image/svg+xml;base64," + b64encode(svg).decode()

    charted = [comparison.instance for comparison in report.results if comparison.heuristics]
    templates = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    templates.filters["embedded"] = embedded
    templates.tests["bold"] = lambda text: isinstance(text, Bold)
    return templates.from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8")).render(
        report=report,
        runs=sum(len(summary.runs) for comparison in report.results for summary in comparison.heuristics),
        tables=each_note_once(made or tables(report)),
        about=about,
        charts=[chart for chart in Charts(report).every() if chart.instance not in charted[MOST_INSTANCES_CHARTED:]],
        uncharted=len(charted[MOST_INSTANCES_CHARTED:]),
    )
