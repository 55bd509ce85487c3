"""A graph in graph6: one word that holds the number of vertices and then a triangle of bits, six in each sign."""

import re

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.arguments import Arguments, graph_arguments, require_size
from freqbench.instances.formats.graphs.sizes import require_at_most
from freqbench.instances.problem.validation import MAX_RELATIONS

_GRAPH6 = re.compile(r"(?P<header>>>graph6<<)?(?P<word>[?-~]+)")
_ZERO_SIGN = ord("?")
_BITS_PER_SIGN = 6
_SIGN_VALUES = bytes((sign - _ZERO_SIGN) % 256 for sign in range(256))


def is_graph6(text: str) -> bool:
    """Whether the first line has graph6's header, or is a word of just the length that its start asks for."""
    first_line = text.strip().partition("\n")[0]
    match = _GRAPH6.fullmatch(first_line.strip())
    if match is None:
        return False
    if match["header"]:
        return True
    word = match["word"]
    size, size_length = _stated_size(word)
    length = size_length + _triangle_length(size)
    return len(word) == length and length > 1


def parse_graph6(text: str) -> Arguments:
    import networkx as nx

    words = text.split()
    if len(words) > 1:
        raise InputError(f"it holds {len(words):,} graphs, or is no graph6; give one graph in a file")
    match = _GRAPH6.fullmatch(words[0])
    if not match:
        raise InputError("line 1: graph6 has only the characters from ? to ~")
    word = match["word"]
    size, size_length = _stated_size(word)
    length = size_length + _triangle_length(size)
    if len(word) != length:
        raise InputError(f"line 1: {size:,} vertices take {length:,} characters, found {len(word):,}")
    bits = word.encode()[size_length:].translate(_SIGN_VALUES)
    require_at_most(int.from_bytes(bits).bit_count(), MAX_RELATIONS, "edges")
    require_size(size)
    graph = nx.from_graph6_bytes(word.encode())
    edges = {(str(a), str(b)): 1 for a, b in graph.edges}
    return graph_arguments(map(str, range(size)), edges)


def _stated_size(word: str) -> tuple[int, int]:
    """The number of vertices, and how many signs state it: one, or three after a ~, or six after two."""
    if word.startswith("~~"):
        digits = slice(2, 8)
    elif word.startswith("~"):
        digits = slice(1, 4)
    else:
        digits = slice(0, 1)
    size = 0
    for sign in word[digits]:
        size = (size << _BITS_PER_SIGN) + ord(sign) - _ZERO_SIGN
    return size, digits.stop


def _triangle_length(size: int) -> int:
    """The number of signs that hold a bit for each pair of vertices."""
    pair_count = size * (size - 1) // 2
    return (pair_count + _BITS_PER_SIGN - 1) // _BITS_PER_SIGN
