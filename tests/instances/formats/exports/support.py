from freqbench.instances import read
from tests.support import cli


def imported(folder, *flags, **sheets):
    """The network from a folder of these CSV files, or None, and what the command printed."""
    source = folder / "export"
    source.mkdir(exist_ok=True)
    for name, text in sheets.items():
        (source / f"{name}.csv").write_text(text, encoding="utf-8")
    outcome = cli("import", source, "-o", folder / "net.json", *flags)
    return read(folder / "net.json") if outcome.exit_code == 0 else None, outcome


def refusal(folder, *flags, **sheets):
    _, outcome = imported(folder, *flags, **sheets)
    assert outcome.exit_code == 2, outcome.output
    return outcome.stderr
