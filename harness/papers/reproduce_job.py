"""`reproduce`: each paper's experiments, with its figures beside ours and beside the optimum or a bound."""

import json
from contextlib import closing, suppress
from importlib import import_module
from itertools import chain
from typing import Annotated

from pydantic import Field

from freqbench.harness.engine.limits import Workers, optional
from freqbench.harness.engine.results import Interrupted
from freqbench.harness.studies.environment import environment, software_in
from freqbench.harness.studies.store import Store
from freqbench.harness.studies.store.records import StudyRecord
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike
from freqbench.instances.problem.validation import validated

from .experiments import MOST_RUNS, MOST_SEED, Experiments, Paper
from .reproduction import Reproduction
from .sections import LeftOut, Section

PAPERS = ("hao", "gozupek", "mabed", "tzifa", "kamal")

ReproductionSeed = Annotated[int, Field(ge=0, le=MOST_SEED)]
RunCount = Annotated[int, Field(ge=2, le=MOST_RUNS)]


def reproduce(
    paper: str,
    *,
    full: bool = False,
    seed: int = 0,
    runs: int | None = None,
    workers: int | None = None,
    store: PathLike | None = None,
    scheduler: str | None = None,
) -> Reproduction:
    """Repeat a paper's experiments, beside its own figures and the optimum or a bound.

    Args:
        paper: `hao`, `gozupek`, `mabed`, `tzifa` or `kamal`.
        full: Whether to use the paper's own sizes, which can take days, in place of a quick version.
        seed: Another one gives other runs, with none in common.
        runs: How many runs stand behind each mean, in place of each experiment's own number.
        workers: How many runs go at once; by default one a core, up to 16.
        store: A SQLite file. Finished runs are kept there and not made again.
        scheduler: The address of a Dask cluster to run on.

    Returns:
        The tables and figures, a verdict on each of the paper's claims, and what is `left_out`. It prints well, and
        has `to_dict` and `save`.

    Raises:
        InputError: The paper is unknown, or an argument cannot be used.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the finished tables.
    """
    name = str(paper).lower().replace("ö", "o").replace("ü", "u")
    if name not in PAPERS:
        raise InputError(f"unknown paper {paper!r}{suggest(name, PAPERS)}")
    seed = validated(ReproductionSeed, seed, "seed")
    runs = optional(RunCount, runs, "runs")
    workers = optional(Workers, workers, "workers")
    full = bool(full)
    chosen: Paper = import_module(f".{name}.paper", __package__).PAPER
    with closing(Store(store)) as open_store:
        software = software_in(environment())
        design = json.dumps(["reproduce", name, full, seed, runs, software])
        open_store.begin(open_store.last_study(design) or StudyRecord(design))
        experiments = Experiments(open_store, chosen.reference_seconds, full, seed, runs, workers, scheduler)
        reproduction = _perform(name, chosen, experiments)
        if reproduction.finished:
            open_store.finish()
    if not reproduction.finished:
        raise Interrupted(reproduction)
    return reproduction


def _perform(name: str, paper: Paper, experiments: Experiments) -> Reproduction:
    """Run the paper's experiments until all are done, or until Ctrl-C."""
    sections: dict[str, list[Section]] = {title: [] for title in paper.experiments}
    unfinished = list(dict.fromkeys([*paper.first, *paper.experiments]))
    with suppress(KeyboardInterrupt):
        while unfinished:
            title = unfinished[0]
            experiment = paper.experiments[title]
            for section in experiment(experiments):
                sections[title].append(section)
            del unfinished[0]
    left_out = []
    for title in unfinished:
        why = "the run was interrupted partway" if sections[title] else "the run was interrupted"
        left_out.append(LeftOut(title, why))
    left_out.extend(paper.left_out(experiments))
    return Reproduction(
        paper=name,
        title=paper.title,
        full=experiments.full,
        caveat=paper.caveat(experiments),
        sections=tuple(chain.from_iterable(sections.values())),
        assurances=experiments.assurances(),
        left_out=tuple(left_out),
        seed=experiments.seed,
        finished=not unfinished,
    )
