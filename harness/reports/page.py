"""The report as one HTML page that needs nothing else: no script, and its charts inside it."""

from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from freqbench.harness.engine.summaries import StudyResults

from .charts import Chart, Charts
from .figures import about
from .tables import Bold, Table, each_note_once, tables

MOST_INSTANCES_CHARTED = 40


def html(
    report: StudyResults, made: list[Table] | None = None, drawn: Mapping[tuple[str, str | None], bytes] = {}
) -> str:
    """A caller that has the tables, or charts as SVG by their kind and instance, passes them in."""

    def embedded(chart: Chart) -> str:
        return data_address(drawn.get((chart.kind, chart.instance)) or chart.draw(["svg"])["svg"])

    charted = [comparison.instance for comparison in report.results if comparison.heuristics]
    return filled(
        __file__,
        embedded=embedded,
        report=report,
        runs=sum(len(summary.runs) for comparison in report.results for summary in comparison.heuristics),
        tables=each_note_once(made or tables(report)),
        about=about,
        charts=[chart for chart in Charts(report).every() if chart.instance not in charted[MOST_INSTANCES_CHARTED:]],
        uncharted=len(charted[MOST_INSTANCES_CHARTED:]),
    )


def data_address(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + b64encode(svg).decode()


def filled(module: str, **values: Any) -> str:
    """The `page.html` that lies beside this module's file, within the frame that all pages share."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([Path(module).parent, Path(__file__).parent]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.tests["bold"] = lambda text: isinstance(text, Bold)
    return templates.get_template("page.html").render(values)
