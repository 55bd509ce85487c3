"""`reproduce`: each paper's experiments, with its figures beside ours and beside the optimum or a bound."""

from importlib import import_module

from freqbench.harness.results import Interrupted
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike

from .experiments import Experiments, Reproduction, Section

PAPERS = ("hao", "gozupek", "mabed", "tzifa", "kamal")


def reproduce(
    paper: str,
    *,
    full: bool = False,
    workers: int | None = None,
    store: PathLike | None = None,
    scheduler: str | None = None,
) -> Reproduction:
    """Repeat a paper's experiments, beside its own figures and the optimum or a bound.

    Args:
        paper: `hao`, `gozupek`, `mabed`, `tzifa` or `kamal`.
        full: Whether to use the paper's own sizes, which can take days, in place of a quick version.
        workers: How many runs go at once; by default one a core, up to 16.
        store: A SQLite file. Finished runs are kept there and not made again.
        scheduler: The address of a Dask cluster to run on.

    Returns:
        The tables, and a verdict on each of the paper's claims. It prints well, and has `to_dict`.

    Raises:
        InputError: The paper is unknown, or an argument cannot be used.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the finished tables.
    """
    name = str(paper).lower().replace("ö", "o").replace("ü", "u")
    if name not in PAPERS:
        raise InputError(f"unknown paper {paper!r}{suggest(name, PAPERS)}")
    module, experiments = import_module(f".{name}", __package__), Experiments(full, workers, store, scheduler)
    sections: list[Section] = []

    def outcome() -> Reproduction:
        return Reproduction(name, module.TITLE, full, module.caveat(full), tuple(sections), experiments.assurances())

    try:
        for section in module.sections(experiments):
            sections.append(section)
    except KeyboardInterrupt:
        raise Interrupted(outcome()) from None
    return outcome()
