"""The README's `gap` with no kernel compiled, and then again, in turns with another installation if one is named."""

import argparse
import os
import subprocess
import tempfile
import time

from common import COMMAND, SEEDS, heading, row, spread

from freqbench.harness.plugins.programs.words import split


def timed(command: list[str], cache: str) -> tuple[float, float]:
    """Seconds to its first line, and to its end."""
    environment, began = os.environ | {"NUMBA_CACHE_DIR": cache}, time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as process:
        assert process.stdout and process.stdout.readline()
        first = time.perf_counter() - began
        process.stdout.read()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return first, time.perf_counter() - began


def cold_and_again(command: list[str]) -> tuple[float, ...]:
    with tempfile.TemporaryDirectory() as cache:
        return *timed(command, cache), timed(command, cache)[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="COMMAND", help="the freqbench command of another installation")
    against = parser.parse_args().against
    commands = {"`gap`": [*COMMAND, "gap"]} | ({"`gap` of the other": [*split(against), "gap"]} if against else {})
    commands["`warm`"] = [*COMMAND, "warm"]
    rounds = [[cold_and_again(command) for command in commands.values()] for _ in SEEDS]
    heading("command", "first line, s", "cold, s", "again, s")
    for name, times in zip(commands, zip(*rounds)):
        row([name, *(spread(column, 3) for column in zip(*times))])
    if against:
        print(f"\ncold, ours ÷ the other's: {spread([ours[1] / other[1] for ours, other, _ in rounds], 2)}")


if __name__ == "__main__":
    main()
