"""Which technology an export is taken for."""

import shlex

import pytest

from tests.instances.formats.exports.support import imported, refusal
from tests.support import cli_json

MIXED = "Cell,RAT,BCCH,PCI,EARFCN,NRARFCN\nG,GSM,10,,,\nL,LTE,,7,1300,\nN,5G NR,,900,,640000\n"


def technology(here, cells, flags):
    imported(here, *shlex.split(flags), cells=cells)
    document = cli_json("import", "export", "-o", "net.json", *shlex.split(flags))
    return document["technology"], document["identity"]


@pytest.mark.parametrize(
    ("cells", "flags", "expected"),
    [
        ("Cell,BCCH\nA,10\n", "--channels 1,6,11", ("gsm", None)),
        ("Cell,ARFCN\nA,10\n", "--channels 1-20", ("gsm", None)),
        ("Cell,Channel\nA,10\n", "--channels 1-20", (None, None)),
        ("Cell,EARFCN,PCI\nA,1300,7\n", "", ("lte", "pci")),
        ("Cell,EARFCN,PCI\nA,1300,\n", "", ("lte", "pci")),
        ("Cell,EARFCN\nA,1300\n", "", ("lte", "pci")),
        ("Cell,eNodeB ID,PCI\nA,1,7\n", "", ("lte", "pci")),
        ("Cell,SSB ARFCN,PCI,Anchor eNB\nA,640000,700,4\n", "", ("nr", "pci")),
        ("Cell,Band,PCI\nA,n78,7\n", "", ("nr", "pci")),
        ("Cell,ARFCN,PCI\nA,1300,7\n", "--channels 0-503", ("lte", "pci")),
        ("Cell,PCI\nA,7\n", "--channels 0-1007", ("nr", "pci")),
        ("Cell,PCI\nA,7\n", "--technology NR", ("nr", "pci")),
        ("Cell,Kennung\nA,7\n", "--technology lte --column current=Kennung", ("lte", "pci")),
        ("Cell,EARFCN,rachRootSequence\nA,1300,7\n", "", ("lte", "rsi")),
        ("Cell,EARFCN,PCI,RSI\nA,1300,7,20\n", "--column current=RSI", ("lte", "rsi")),
        (MIXED, "--where RAT=GSM --channels 1-20", ("gsm", None)),
        (MIXED, "--where RAT=LTE", ("lte", "pci")),
        (MIXED, "--where 'RAT=5G NR'", ("nr", "pci")),
        ("Access Point,Channel\nA,3\n", "--channels 1-13", ("wifi", None)),
        ("Name,Channel,Width\nA,36,40\n", "--channels 36-64", ("wifi", None)),
        ("Name,Channel\nA,3\n", "--channels 1-13 --technology Wi-Fi", ("wifi", None)),
        ("AP,Channel\nA,20\n", "--channels 1-40 --technology gsm", ("gsm", None)),
    ],
)
def test_the_technology_is_named_or_shown_by_the_export(cells, flags, expected, here):
    assert technology(here, cells, flags) == expected


@pytest.mark.parametrize(
    ("cells", "flags", "words"),
    [
        ("Cell,PCI\nA,7\n", "", "give --technology lte or --technology nr"),
        ("Cell,RSI\nA,7\n", "--channels 0-137", "give --technology lte or --technology nr"),
        ("Cell,eNB,gNB,PCI\nA,1,2,7\n", "", "points to LTE"),
        (MIXED, "--channels 1-20", "different technologies"),
        (MIXED, "--technology lte", "--where RAT=LTE"),
        ("Cell,PCI,EARFCN,NRARFCN\nL,7,1300,\nN,9,,640000\n", "--technology lte", "others of 5G NR"),
        ("Cell,PCI,Band\nL,7,B3\nN,9,n78\n", "", "--where Band=B3"),
        ("Cell,PCI,BCCH\nL,7,\nG,,10\n", "--technology lte", "channels of GSM"),
        ("Cell,PCI,System\nL,7,4G\nU,,UMTS\n", "", "--where System=4G"),
        ("Cell,PCI\nA,7\n", "--technology umts", "expected gsm, lte, nr or wifi"),
        ("Cell,BCCH\nA,7\n", "--channels 1-9 --identity rsi", "--identity is for LTE"),
        ("Cell,EARFCN,PCI\nA,1,7\n", "--roots 5", "give --identity rsi"),
        ("Cell,EARFCN,PCI,BW\nA,1,7,20\n", "--column width=BW", "LTE has no such field"),
        ("Cell,BCCH\nA,7\n", "--channels 1-9 --reserved 1-9", "--reserved leaves none"),
        ("AP,Channel\nA,20\n", "--channels 1-40", "give --technology gsm"),
    ],
)
def test_a_technology_in_doubt_stops_the_import(cells, flags, words, here):
    assert words in refusal(here, *shlex.split(flags), cells=cells)


def test_the_technology_is_printed_with_its_sign(here):
    _, outcome = imported(here, cells="Cell,EARFCN,PCI\nA,1300,7\n")
    assert outcome.stdout.startswith("Technology: LTE (PCIs), by the column 'EARFCN'.")
