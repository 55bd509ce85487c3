"""The report as one HTML page that needs nothing else: no script, and its charts inside it."""

from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from freqbench.harness.engine.summaries import StudyResults

from .charts import Chart, Charts
from .figures import about_instance
from .report_table import Bold, ReportTable, each_note_once
from .tables import tables

MOST_INSTANCES_CHARTED = 40


def html(
    report: StudyResults,
    report_tables: list[ReportTable] | None = None,
    svgs: Mapping[tuple[str, str | None], bytes] = {},
) -> str:
    """The page. A caller that has the tables, or charts as SVG by their kind and instance, passes them in."""

    def embedded(chart: Chart) -> str:
        svg = svgs.get((chart.kind, chart.instance))
        if not svg:
            svg = chart.draw(["svg"])["svg"]
        return data_address(svg)

    run_count = 0
    for comparison in report.results:
        run_count += sum(len(summary.runs) for summary in comparison.heuristics)
    instances = [comparison.instance for comparison in report.results if comparison.heuristics]
    uncharted = instances[MOST_INSTANCES_CHARTED:]
    return filled_page(
        __file__,
        embedded=embedded,
        report=report,
        runs=run_count,
        tables=each_note_once(report_tables or tables(report)),
        about_instance=about_instance,
        charts=[chart for chart in Charts(report).every() if chart.instance not in uncharted],
        uncharted=len(uncharted),
    )


def data_address(svg: bytes) -> str:
    """A `data:` address that holds the picture."""
    return "data:image/svg+xml;base64," + b64encode(svg).decode()


def filled_page(module_file: str, **values: Any) -> str:
    """The `page.html` that lies beside the module's file, filled in, within the frame that all pages share."""
    folders = [Path(module_file).parent, Path(__file__).parent]
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.tests["bold"] = lambda text: isinstance(text, Bold)
    return templates.get_template("page.html").render(values)
