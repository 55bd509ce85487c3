"""MkDocs hooks. They add the pages at the checkout's root, and show the API reference where the source is."""

import re
import shutil
import tempfile
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parent.parent
PAGES_AT_THE_ROOT = {"README.md": "index.md", "CHANGELOG.md": "changelog.md", "CONTRIBUTING.md": "contributing.md"}
FOLDERS = ("instances", "models", "heuristics", "harness")

_packages = tempfile.TemporaryDirectory()  # removed when MkDocs ends


@event_priority(100)  # before mkdocstrings reads its settings
def on_config(config: MkDocsConfig) -> None:
    """Copy the source into the shape in which it installs, since mkdocstrings cannot follow `package-dir`."""
    package = Path(_packages.name, "freqbench")
    shutil.copytree(ROOT / "harness/top_level", package, dirs_exist_ok=True)
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, package / folder, dirs_exist_ok=True)
    config.plugins["mkdocstrings"].config["handlers"]["python"]["paths"] = [_packages.name]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for name, page in PAGES_AT_THE_ROOT.items():
        text = (ROOT / name).read_text(encoding="utf-8")
        files.append(File.generated(config, page, content=text.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Point the links to the pages at the root at their copies."""
    for name, page in PAGES_AT_THE_ROOT.items():
        markdown = re.sub(rf"\]\((\.\./)?{re.escape(name)}", f"]({page}", markdown)
    return markdown
