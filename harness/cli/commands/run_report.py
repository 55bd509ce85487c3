"""`freqbench run` and `report`: a study from its file, and its tables from its store."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from freqbench.harness.cli.errors import say
from freqbench.harness.cli.options import (
    CertifyReferences,
    Confirm,
    Execution,
    FolderContent,
    GapOutput,
    Json,
    Presentation,
    Reuse,
    flag,
)
from freqbench.harness.cli.output import deliver_gaps, print_json, print_written, show


def run(
    *,
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A TOML file of instances, methods and limits.")],
    execution: Execution,
    reuse: Reuse = False,
    confirm: Confirm = False,
    certify: CertifyReferences = False,
    presentation: Presentation,
    gap_output: GapOutput,
    as_json: Json = False,
) -> None:
    """Run a study, or go on with it."""
    from freqbench.harness.studies.files import run_study

    job = partial(
        run_study, study, reuse=reuse, confirm=confirm, certify=certify, **vars(execution), **presentation.arguments()
    )
    deliver_gaps(job, as_json, gap_output)


def report(
    *,
    store: Annotated[Path, typer.Argument(metavar="STORE", help="The SQLite file of a study.")],
    output: Annotated[
        Path | None,
        flag(
            "-o",
            "--output",
            metavar="PATH",
            about="A folder for tables, charts and evidence, or a file: .html, .csv, .md, .tex. Default STORE.html.",
        ),
    ] = None,
    study: Annotated[
        int | None, flag("--study", metavar="N", about="Of a store with several; by default the one last begun.")
    ] = None,
    list_only: Annotated[bool, typer.Option("--list", help="List the store's studies, and write nothing.")] = False,
    presentation: Presentation,
    content: FolderContent,
    as_json: Json = False,
) -> None:
    """Write a study's tables and charts."""
    from freqbench.harness.studies.comparisons import read_store

    if list_only:
        _list_studies(store, as_json)
        return
    gap_report = read_store(store, study=study, **presentation.arguments())
    if output is None:
        stem = store.stem if study is None else f"{store.stem}-{study}"
        output = store.with_name(f"{stem}.html")
    gap_report.save(output, **vars(content))
    for note in gap_report.notes:
        say(note)
    print_written(output, as_json, **gap_report.to_dict())


def _list_studies(store: Path, as_json: bool) -> None:
    from freqbench.harness.studies.catalogue import in_a_line, list_studies
    from freqbench.harness.text_tables import plain_table

    studies = list_studies(store)
    if as_json:
        print_json({"studies": studies})
        return
    rows = []
    for study in studies:
        number = str(study["study"])
        runs = f"{study['runs']:,}"
        rows.append([number, study["begun"], in_a_line(study), runs])
    show(plain_table(["Study", "Begun (UTC)", "Methods and instances", "Runs"], rows, left=3))
