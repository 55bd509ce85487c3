"""Start-up times beside a bare interpreter's, and how promptly each method obeys a time limit and Ctrl-C."""

import json
import signal
import subprocess
import sys
import time
from statistics import median

from common import CASES, COMMAND, heading, row

from freqbench.harness.engine.registry import METHODS, load

LIMIT = 2.0
# Windows can aim only Ctrl-Break, and only at a group.
CTRL_C = getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT)
OWN_GROUP = {"creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)}
HARD = {
    "violations": ["15.200.40", "--objective", "violations", "--channels", "13"],
    "robust": ["B_63_1"],
    "blocking": ["tzifa:size=7"],
    "changes": ["retune:size=7"],
    "reward": ["kamal:rings=3"],
}
# For a method that declines those as too large: one that it takes, and does not prove in a minute.
SMALLER = {
    "channelwise": ["mabed:stations=27,transceivers=45,periods=6,density=0.5"],
    "sat": ["8.75.25.3", "--demand", "4"],
}
ENDLESS = {
    "hao": "max_iterations=1000000000",
    "hao-descent": "reruns=1000000000",
    "annealing": "sweeps=1000000000",
    **dict.fromkeys(["reactive", "mabed-ts", "dsa-tabu"], "max_iterations=1000000000"),
}


def wall(command: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def start_up() -> None:
    commands = {
        "python -c pass": [sys.executable, "-c", "pass"],
        "freqbench --help": [*COMMAND, "--help"],
        "freqbench solve span-1.json --method tabu": [
            *COMMAND,
            "solve",
            str(CASES / "span-1.json"),
            "--method",
            "tabu",
        ],
    }
    seconds = {name: median(wall(command) for _ in range(7)) for name, command in commands.items()}
    heading("command", "seconds", "times the bare interpreter")
    for name, took in seconds.items():
        row([f"`{name}`", f"{took:.2f}", f"{took / seconds['python -c pass']:.0f}"])


def stopping() -> None:
    heading(
        "method", f"time taken / limit of {LIMIT:g} s", "seconds from Ctrl-C to exit", "exit code", "plan delivered"
    )
    for name in METHODS:
        instance = SMALLER.get(name) or next(
            HARD[objective] for objective in HARD if objective in load(name).objectives
        )
        command = [*COMMAND, "solve", *instance, "--method", f"{name}:{ENDLESS.get(name, '')}", "--json"]
        limited = json.loads(subprocess.check_output([*command, "--time-limit", str(LIMIT)]))
        with subprocess.Popen([*command, "--time-limit", "600"], stdout=subprocess.PIPE, **OWN_GROUP) as process:
            time.sleep(LIMIT + 1)
            began = time.perf_counter()
            process.send_signal(CTRL_C)
            plan = json.loads(process.communicate()[0])["plan"]
        took = time.perf_counter() - began
        row([name, f"{limited['seconds'] / LIMIT:.2f}", f"{took:.2f}", process.returncode, plan is not None])


if __name__ == "__main__":
    # A shell's background job ignores Ctrl-C, and so would the commands started here.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    start_up()
    stopping()
