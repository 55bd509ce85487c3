from freqbench.instances import check, read
from freqbench.instances.checking.retunes import current_plan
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


def csv_text(header, rows):
    lines = [header, *(",".join("" if value is None else str(value) for value in row) for row in rows)]
    return "\n".join(lines) + "\n"


def broken_today(network):
    """The rule and the cells of each breach in today's plan."""
    return sorted((breach.rule, *sorted(breach.cells)) for breach in check(network, current_plan(network)).broken)


def value_of(network, channel_of):
    """The value of a plan with one channel for each cell, or None if it is not valid."""
    return check(network, {cell: [channel] for cell, channel in channel_of.items()}).value
