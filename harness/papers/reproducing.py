"""`reproduce`: each paper's experiments, with its figures beside ours and beside the optimum or a bound."""

from importlib import import_module

from freqbench.harness.results import Interrupted
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike

from .experiments import Laboratory, Reproduction, Section

PAPERS = ("hao", "gozupek", "mabed", "tzifa", "kamal")


def reproduce(
    paper: str,
    *,
    full: bool = False,
    workers: int | None = None,
    store: PathLike | None = None,
    scheduler: str | None = None,
) -> Reproduction:
    """A quick version of the paper's experiments, or with `full` its own sizes. Ctrl-C raises `Interrupted`.

    With a `store`, a run that was cut short goes on where it stopped.
    """
    name = str(paper).lower().replace("ö", "o").replace("ü", "u")
    if name not in PAPERS:
        raise InputError(f"unknown paper {paper!r}{suggest(name, PAPERS)}")
    module, lab = import_module(f".{name}", __package__), Laboratory(full, workers, store, scheduler)
    sections: list[Section] = []

    def outcome() -> Reproduction:
        return Reproduction(name, module.TITLE, full, module.caveat(full), tuple(sections), lab.assurances())

    try:
        for section in module.sections(lab):
            sections.append(section)
    except KeyboardInterrupt:
        raise Interrupted(outcome()) from None
    return outcome()
