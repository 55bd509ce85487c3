"""A reproduction as a folder: a page that needs nothing else, its figures, and its JSON."""

import json
from typing import Any

from freqbench.harness.reports.folder import write_folder
from freqbench.instances.files import PathLike

from .verdicts import WORDS

PAGE = "index.html"


def save_page(found: Any, folder: PathLike) -> None:
    from freqbench.harness.reports.page import data_address, filled  # these need Matplotlib

    from .plots import draw

    drawn = {figure.name: draw(figure) for section in found.sections for figure in section.figures}
    files = {f"{name}.{kind}": content for name, kinds in drawn.items() for kind, content in kinds.items()}
    pictures = {name: data_address(kinds["svg"]) for name, kinds in drawn.items()}
    files[PAGE] = filled(__file__, found=found, pictures=pictures, words=WORDS).encode()
    files["reproduction.json"] = (json.dumps(found.to_dict(), allow_nan=False) + "\n").encode()
    write_folder(files, folder, PAGE)
