"""How much a line of source holds, and other counts of how plainly it reads.

With no argument it measures our four folders. Give it the folder of another package to compare.
"""

import ast
import re
import sys
from collections import Counter
from pathlib import Path

from common import row

ROOT = Path(__file__).parent.parent
FOLDERS = ("instances", "models", "heuristics", "harness")
VAGUE_NAMES = ("own", "given", "found")
WEAK_OPENING = re.compile(r"(It|Its|Of|For|With|Without)\b")
# A module such as `solving` is named by a verb. The field's own words for a method are nouns.
NAMED_BY_A_VERB = re.compile(r"(?!annealing|colouring|weighting|counting|leasing)\w+ing")


def is_sequence(node: ast.expr) -> bool:
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return is_text or isinstance(node, ast.List | ast.Tuple | ast.JoinedStr)


def is_boolean(node: ast.expr) -> bool:
    if isinstance(node, ast.Call):
        return isinstance(node.func, ast.Name) and node.func.id in ("bool", "any", "all", "isinstance")
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    return isinstance(node, ast.Compare | ast.BoolOp)


def is_sequence_times_boolean(node: ast.AST) -> bool:
    if not isinstance(node, ast.BinOp) or not isinstance(node.op, ast.Mult):
        return False
    factors = (node.left, node.right)
    return any(map(is_sequence, factors)) and any(map(is_boolean, factors))


def is_double_assignment(node: ast.AST) -> bool:
    """Whether it is `a, b = x, y`. A swap counts too."""
    return isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)


def count_file(path: Path, counts: Counter[str], classes: Counter[str]) -> None:
    text = path.read_text(encoding="utf-8")
    docstring_lines: set[int] = set()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            statement = node.body[0]
            docstring_lines.update(range(statement.lineno, (statement.end_lineno or 0) + 1))
            counts["docstrings"] += 1
            counts["weak openings"] += bool(WEAK_OPENING.match(ast.get_docstring(node) or ""))
        if isinstance(node, ast.ClassDef):
            classes[node.name.lstrip("_")] += 1
        if isinstance(node, ast.Name | ast.arg):
            counts["vague names"] += (node.id if isinstance(node, ast.Name) else node.arg) in VAGUE_NAMES
        counts["nodes"] += isinstance(node, ast.expr)
        counts["double assignments"] += is_double_assignment(node)
        counts["boolean factors"] += is_sequence_times_boolean(node)
    for number, line in enumerate(text.splitlines(), 1):
        is_code = line.strip() and not line.strip().startswith("#")
        counts["lines"] += bool(is_code and number not in docstring_lines)
    counts["verb modules"] += bool(NAMED_BY_A_VERB.fullmatch(path.stem))


def main() -> None:
    folders = [Path(name) for name in sys.argv[1:]] or [ROOT / name for name in FOLDERS]
    counts: Counter[str] = Counter()
    classes: Counter[str] = Counter()
    for folder in folders:
        for path in folder.rglob("*.py"):
            count_file(path, counts, classes)
    lines = counts["lines"]
    repeated = sorted(name for name, count in classes.items() if count > 1)
    row(["lines of code", f"{lines:,}"])
    row(["expression nodes in a line", f"{(counts['nodes'] - counts['docstrings']) / lines:.1f}"])
    row(["`a, b = x, y` in 1,000 lines", f"{1000 * counts['double assignments'] / lines:.1f}"])
    row(["a text or list times a boolean", counts["boolean factors"]])
    row(["docstrings that open with It, Of, For or With", f"{counts['weak openings']} of {counts['docstrings']:,}"])
    row(["uses of the variables `own`, `given` and `found`", counts["vague names"]])
    row(["modules named by a verb", counts["verb modules"]])
    row(["names that several classes share", f"{len(repeated)} {' '.join(repeated)}"])


if __name__ == "__main__":
    main()
