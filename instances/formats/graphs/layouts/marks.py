"""What a file says of its own layout, by its ending or in the lines above its numbers."""

import re

EDGE_ENDINGS = (".edges", ".edgelist", ".el")
ADJACENCY_LIST_ENDING = ".adjlist"
_SAYS_DEMANDS = re.compile(
    r"(?im)^[^\w\n]*(?:(?:the |cell |channel |traffic )*demands?\b|[dm][ \t]*[:=]|(?:number of )?cells[ \t]*[:=])"
)
_REMARK_SAYS_DEMANDS = re.compile(r"(?i)\d[\])},; \t]*(?:#|%|//)[ \t]*demands?\b")
_SAYS_EDGES = re.compile(r"(?im)^[ \t]*[#%][ \t]*(?:an edge on each line|source\W+target|from\W*node|from\W+to\W*$)")
_SAYS_SEPARATIONS = re.compile(r"(?im)^[^\w\n]*(?:the )?separations?(?: matrix)?[ \t]*(?:$|[:,;\t])")
_MOST_SEARCHED = 20_000  # characters, for the first line of numbers
_SHORT_START = 2000


def _heading(text: str) -> str:
    """The text up to the end of the first line that starts with a number."""
    start = text[:_MOST_SEARCHED]
    first_numbers = re.search(r"(?m)^[ \t\[({]*\d.*", start)
    end = first_numbers.end() if first_numbers else _SHORT_START
    return start[:end]


def says_edges(text: str) -> bool:
    """Whether a comment names the two columns of a list, as SNAP's do."""
    return bool(_SAYS_EDGES.search(_heading(text)))


def says_demands(text: str) -> bool:
    """Whether a label above the first numbers, or a remark after them, calls them demands."""
    heading = _heading(text)
    return bool(_SAYS_DEMANDS.search(heading) or _REMARK_SAYS_DEMANDS.search(heading))


def says_separations(text: str) -> bool:
    """Whether the first line is that word alone, or has it in the corner of a matrix."""
    start = text[:_SHORT_START].lstrip()
    return bool(_SAYS_SEPARATIONS.match(start))
