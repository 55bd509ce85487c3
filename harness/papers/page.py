"""A reproduction as a folder: a page that needs nothing else, its figures, and its JSON."""

import json
from typing import Any

from freqbench.harness.reports.folder import write_report_folder
from freqbench.instances.files import PathLike

from .verdicts import WORDS

PAGE = "index.html"


def save_page(reproduction: Any, folder: PathLike) -> None:
    from freqbench.harness.reports.page import data_address, filled_page  # these need Matplotlib

    from .plots import draw

    files = {}
    pictures = {}
    for section in reproduction.sections:
        for figure in section.figures:
            drawings = draw(figure)
            pictures[figure.name] = data_address(drawings["svg"])
            for ending, content in drawings.items():
                files[f"{figure.name}.{ending}"] = content
    page = filled_page(__file__, reproduction=reproduction, pictures=pictures, words=WORDS)
    files[PAGE] = page.encode()
    json_text = json.dumps(reproduction.to_dict(), allow_nan=False) + "\n"
    files["reproduction.json"] = json_text.encode()
    write_report_folder(files, folder, PAGE)
