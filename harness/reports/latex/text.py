"""Any text as LaTeX, and an estimate of its width."""

import math
import re
import unicodedata

from freqbench.harness.reports.report_table import Bold

LONGEST_WORD = 14  # in ems, that stays whole in a paragraph

# The widths of Computer Modern at 7 points, in ems, rounded up. Times is narrower.
_GROUP_WIDTHS = {
    ".,:;'!|il[]": 0.33,
    " -jf": 0.39,
    "()tsr": 0.46,
    "ecz": 0.52,
    "0123456789aog/*": 0.57,
    "w": 0.82,
    "m%@&≥≤+=<>#": 0.95,
    "MW…": 1.2,
}
_SIGN_WIDTHS = {sign: width for signs, width in _GROUP_WIDTHS.items() for sign in signs}
_CAPITAL_WIDTH = 0.86
_OTHER_WIDTH = 0.64
_TYPICAL_WIDTH = 0.7  # for the number of letters that fit a line
_BOLD_FACTOR = 1.15

_COMMANDS = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "*": "{*}",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    '"': r"\texttt{\char34}",
    "†": r"\dag{}",
    "…": r"\dots{}",
    "−": "$-$",
    "×": r"$\times$",
    "±": r"$\pm$",
    "λ": r"$\lambda$",  # Unicode spells it "lamda"
    "Λ": r"$\Lambda$",
    "µ": r"$\mu$",  # the micro sign
}
_RESERVED = "&%$#_{}"  # each needs only a backslash
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"  # whose commands are their names in Unicode
_KNOWN_TO_PDFLATEX = "ßæÆøØœŒłŁ–—‘’“”"
_END_OF_LATIN_A = 0x180  # Unicode's block Latin Extended-A


def escaped(text: str, ems: float = math.inf) -> str:
    """The text as LaTeX. A word that is wider than `ems` may break after its punctuation, and within long runs."""
    words = []
    for word in unicodedata.normalize("NFC", text).split():
        pieces = [_escaped_piece(piece) for piece in _pieces(word, ems)]
        words.append(r"\allowbreak{}".join(pieces))
    joined = " ".join(words)
    return rf"\textbf{{{joined}}}" if isinstance(text, Bold) else joined


def _pieces(word: str, ems: float) -> list[str]:
    """The parts of a word between which a line of that width may break. A decimal point is no such place."""
    if width_in_ems(word) <= ems:
        return [word]
    most_letters = int(min(ems, 99) / _TYPICAL_WIDTH) or 1
    letter = r"(?:[^\W_]|(?<=\d)\.(?=\d))"
    return re.findall(rf"{letter}{{1,{most_letters}}}[\W_]?|.", word)


def _escaped_piece(piece: str) -> str:
    commands = "".join(map(_escaped_sign, piece))
    return commands.replace("--", "-{}-")  # or the two would print as one dash


def _escaped_sign(sign: str) -> str:
    """One character as LaTeX. pdfLaTeX stops at one that it has no letter for, so only other engines get that."""
    if sign in _COMMANDS:
        return _COMMANDS[sign]
    if sign in _RESERVED:
        return "\\" + sign
    if sign in _GREEK:
        name = unicodedata.name(sign).split()[-1]
        command = name.lower() if sign.islower() else name.title()
        return f"$\\{command}$"
    if not sign.isprintable():
        return "?"
    if sign.isascii() or _pdflatex_has(sign):
        return sign
    return rf"\ifdefined\Umathchar {sign}\else ?\fi{{}}"


def _pdflatex_has(sign: str) -> bool:
    """Whether pdfLaTeX prints the character as it is. It has the Latin letters with one accent, but no ogonek."""
    if sign in _KNOWN_TO_PDFLATEX:
        return True
    parts = unicodedata.normalize("NFD", sign)
    has_one_accent = len(parts) == 2 and parts[1] != "\N{COMBINING OGONEK}"
    return ord(sign) < _END_OF_LATIN_A and has_one_accent


def width_in_ems(text: str) -> float:
    width = sum(map(_sign_width, text))
    return width * _BOLD_FACTOR if isinstance(text, Bold) else width


def _sign_width(sign: str) -> float:
    if sign in _SIGN_WIDTHS:
        return _SIGN_WIDTHS[sign]
    return _CAPITAL_WIDTH if sign.isupper() else _OTHER_WIDTH
