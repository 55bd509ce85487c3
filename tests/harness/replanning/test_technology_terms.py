"""What `check`, `replan` and `plot` show of PCIs, RSIs and Wi-Fi radios."""

import re

import openpyxl
import pytest

from freqbench.instances import read, read_plan
from tests.instances.formats.exports.support import imported
from tests.support import cli, cli_json

pytestmark = pytest.mark.slow

CELLS = """Cell,Site,x,y,Azimuth,EARFCN,PCI,RSI,Frozen
A1,A,0,0,0,1300,0,0,yes
A2,A,0,0,120,1300,1,10,yes
A3,A,0,0,240,1300,30,835,
=B1,B,0,1,180,1300,7,100,yes
C1,C,1,0,270,1300,7,105,
N1,N,1,1,200,1300,,,
"""
NEIGHBOURS = "Source,Target,MR Count\nA1,=B1,10\nA1,C1,20\nA2,C1,5\nA3,=B1,1\n"
RADIOS = "AP,Floor,x,y,Channel,Width,Frozen\n$hall$,1,0,0,44,80,yes\nlab,1,9,0,40,40,\nloft,2,0,0,36,20,\n"
GSM_WORDS = re.compile(r"(?i)bcch|tch\b|transceiver|co-cell|co-site|\brole")


def rows_of(sheet):
    return [list(row) for row in openpyxl.load_workbook("result.xlsx")[sheet].values]


def replanned(*flags):
    """What `replan` prints. Neither that nor its workbook has a word of GSM."""
    outcome = cli("replan", "net.json", "-o", "result.xlsx", "--time-limit", 5, *flags)
    assert outcome.exit_code == 0, outcome.output
    fields = [str(field) for sheet in openpyxl.load_workbook("result.xlsx") for row in sheet.values for field in row]
    assert not GSM_WORDS.findall(" ".join([outcome.output, *fields]))
    assert cli("check", "net.json", "result.xlsx").stdout.startswith("valid")
    return outcome.stdout


def edit_plan(row, **values):
    book = openpyxl.load_workbook("result.xlsx")
    headings = [field.value for field in book["plan"][1]]
    for heading, value in values.items():
        book["plan"].cell(row, headings.index(heading) + 1).value = value
    book.save("edited.xlsx")


def test_check_counts_the_clashes_of_pcis(here):
    _, outcome = imported(here, cells=CELLS, neighbours=NEIGHBOURS)
    printed = cli("check", "net.json", "--details").stdout
    assert "Collisions: 0. Confusions: 1. Sectors equal modulo 3: 1." in printed and "N1 has no PCI" in printed
    assert not GSM_WORDS.findall(outcome.output + printed) and "channel" not in printed.lower()
    assert cli_json("check", "net.json", code=1)["clashes"]["Clashes modulo 3"] == 1


def test_the_workbook_of_pcis(here):
    imported(here, cells=CELLS, neighbours=NEIGHBOURS)
    assert re.search(r"Confusions +1 +0", replanned())
    summary = dict(rows_of("summary"))
    assert [summary[name] for name in ("Changes", "Confusions before", "Confusions after")] == [3, 1, 0]
    assert summary["Clashes modulo 3 after, with a new cell"] <= summary["Clashes modulo 3 after"]
    assert rows_of("retunes")[0] == ["Cell", "Site", "Old PCI", "New PCI"]
    assert rows_of("plan")[0][-3:] == ["PCI before", "PCI after", "Changes"]
    confusion = rows_of("clashes")[1]
    assert confusion[:4] == ["Confusions", "=B1", "C1", "7 and 7"] and confusion[-1] == "resolved"
    edit_plan(6, **{"PCI after": 7})
    assert "confusion" in cli("check", "net.json", "edited.xlsx").stdout
    assert "--current" in cli("import", "result.xlsx", "-o", "again.json").stderr


def test_the_workbook_of_rsis(here):
    imported(here, "--identity", "rsi", cells=CELLS, neighbours=NEIGHBOURS)
    replanned()
    summary = dict(rows_of("summary"))
    assert [summary[name] for name in ("Changes", "Root collisions before", "Root collisions after")] == [2, 1, 0]
    assert rows_of("plan")[0][-3:] == ["RSI before", "RSI after", "Changes"]


def test_the_workbook_of_wide_radios(here):
    imported(here, "--channels", "36-56", aps=RADIOS)
    assert re.search(r"lab +Floor 1 +40 +36\+40 +52\+56 +52", replanned("--max-changes", 1))
    assert rows_of("retunes")[1] == ["lab", "Floor 1", 40, "36+40", "52+56", 52]
    assert [row[-5:] for row in rows_of("plan")[1:3]] == [
        [80, None, "36+40+44+48", "36+40+44+48", 0],
        [40, 52, "36+40", "52+56", 1],
    ]
    assert read_plan("result.xlsx", read("net.json")) == {"$hall$": [42], "lab": [54], "loft": [36]}
    assert cli_json("replan", "net.json", "--current", "result.xlsx", "--max-changes", 0)["value"] == 0


@pytest.mark.parametrize(
    ("block", "primary", "words"),
    [
        ("44+48", None, "valid: interference"),
        ("44+48", 52, "row 3: the primary channel 52 is not among"),
        ("44", None, "row 3: Channels after should be all channels of one 40 MHz block"),
        ("40+44", 40, "not valid"),
    ],
)
def test_an_edited_block_counts(block, primary, words, here):
    imported(here, "--channels", "36-56", aps=RADIOS)
    replanned("--max-changes", 1)
    edit_plan(3, **{"Channels after": block, "Primary channel to set": primary})
    assert words in cli("check", "net.json", "edited.xlsx").output


def texts_of_plot(here, *arguments):
    assert cli("plot", "net.json", *arguments, "-o", "plan.svg").exit_code == 0
    return re.findall(r"<!-- (.*?) -->", (here / "plan.svg").read_text(encoding="utf-8"))


def test_the_plot_names_floors_access_points_and_channels(here):
    imported(here, "--channels", "36-56", aps=RADIOS + "new,2,,,,,\n")
    (here / "plan.csv").write_text("id,channels\n$hall$,42\nlab,54\nloft,36\nnew,40\n")
    texts = texts_of_plot(here, "plan.csv")
    assert {"Floor 1", "Floor 2", "$hall$", "36–48", "52–56 (was 36–40)", "new", "changed"} <= set(texts)


def test_the_plot_of_radios_with_no_positions(here):
    imported(here, "--channels", "1,6,11", aps="AP,Channel\nhall,1\nlab,1\n", hears="From,To\nhall,lab\n")
    assert {"hall", "lab", "breaks a rule"} <= set(texts_of_plot(here))


@pytest.mark.parametrize(("flags", "text"), [((), "PCI modulo 3 is 2"), (("--ignore", "x,y"), "PCIs")])
def test_the_plot_of_pcis(flags, text, here):
    imported(here, *flags, cells=CELLS + "A1b,A,0,0,0,6300,499,0,\n", neighbours=NEIGHBOURS + "N1,C1,2\n")
    assert text in texts_of_plot(here)
