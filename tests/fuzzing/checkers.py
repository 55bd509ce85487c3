"""Coverage-guided fuzzing of the checkers under costs, and of the readers of their files. It needs `atheris`.

    python -m tests.fuzzing.checkers claims -max_total_time=300
    python -m tests.fuzzing.checkers study -max_total_time=300

An input stands for some edits to an honest file. The only error that may be raised is an `InputError`, and no bound may
pass the optimum. The checker's kernels run as plain Python here, so that an index or a sum out of range raises too.
"""

import json
import logging
import subprocess
import sys
import tempfile
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

import atheris
import matplotlib.figure  # noqa: F401 - so that it is not instrumented

from freqbench.instances.kernels import plain

VALUES = [None, True, "", "A", "junk", [], {}, [[]], [0], 0, 1, -1, 2, 61, 62, 0.5, -0.0, 5e-324, 1e300, float("nan")]
VALUES += [10**12, 10**15, 10**17, 10**18, -(10**18), 2**63, 10**400, "optimal", "infeasible", "certificate", "robust"]
PACKED = ("pairs", "to_variables", "triples", "to_triples")
FAVOURED = ("certificate", "certified_bound", "instances")
LENGTHS = ("-len_control=0", "-max_len=96")  # an edit deep in a file takes many bytes to name
MOST_STEPS = 20_000_000  # of a search in plain Python, with those of its set-up


def edit(data, parent, key):
    """Change the entry under this key, or something within it."""
    from freqbench.instances.checking.certificates.packed_numbers import inflated, unpacked
    from freqbench.models.bounds.semidefinite.certificate import packed

    entry = parent[key]
    action = data.ConsumeIntInRange(0, 15)
    if action > 3 and isinstance(entry, dict | list) and entry:
        keys = list(entry) if isinstance(entry, dict) else range(len(entry))
        edit(data, entry, keys[data.ConsumeIntInRange(0, len(keys) - 1)])
    elif action > 3 and key in PACKED and isinstance(entry, str) and inflated(entry, 10**6):
        numbers = unpacked(entry, key, 10**6, -(2**62), 2**62).tolist()
        place = data.ConsumeIntInRange(0, len(numbers) - 1)
        numbers[place : place + (action != 4)] = [data.ConsumeInt(data.ConsumeIntInRange(1, 6))] * (action != 5)
        parent[key] = packed(numbers)
    elif action > 3 and type(entry) in (int, float):
        parent[key] = entry * data.ConsumeIntInRange(-1, 10) + data.ConsumeInt(1)
    elif action == 3:
        del parent[key]
    elif action == 2 and isinstance(parent, list):
        parent.append(entry)
    else:
        parent[key] = json.loads(json.dumps(data.PickValueInList(VALUES)))


def edited(data, text):
    """The file after some edits of its JSON, and sometimes one of its bytes."""
    with suppress(ValueError):
        document = json.loads(text)
        for _ in range(data.ConsumeIntInRange(1, 3)):
            keys = list(document)
            keys += [key for key in keys if key in FAVOURED] * 9
            if keys:
                edit(data, document, data.PickValueInList(keys))
        text = json.dumps(document)
    content = text.encode()
    if text.startswith("{") and data.ConsumeIntInRange(0, 9) < 9:
        return content
    start = data.ConsumeIntInRange(0, len(content))
    return content[:start] + data.ConsumeBytes(4) + content[start + data.ConsumeIntInRange(0, 9) :]


@cache
def case(folder, number):
    from freqbench.instances import read

    return read(folder / f"problem-{number}.json"), json.loads((folder / f"claims-{number}.json").read_text())


def fuzz_claims(folder, data):
    from freqbench.harness.studies.taken import _take
    from freqbench.instances import InputError, check_bound, check_result
    from freqbench.instances.formats.bounds import read_claim
    from freqbench.instances.runtime.findings import Findings

    problem, known = case(folder, data.ConsumeIntInRange(0, len(list(folder.glob("claims-*"))) - 1))
    path = folder / "edited.json"
    path.write_bytes(edited(data, json.dumps(data.PickValueInList(known["claims"]))))
    bounds = []
    with suppress(InputError):
        claim = read_claim(path) or {}
        verdict = check_bound(problem, claim)
        if "plan" in claim:
            verdict = check_result(problem, claim, require_certificate=False).bound
        assert str(verdict) and not verdict.infeasible
        bounds.append(verdict.bound)
    with suppress(InputError):
        findings = Findings(problem)
        _take(path, findings)  # it takes all that the certificate proves, whatever the file claims
        assert not findings.infeasible
        bounds.append(findings.bound)
    assert all(bound is None or bound <= known["optimum"] * (1 + 1e-14) + 1e-300 for bound in bounds), bounds


def fuzz_study(folder, data):
    from freqbench.harness import check_study
    from freqbench.instances import InputError

    paper = folder / "paper"
    files = sorted(path for path in paper.rglob("*.*") if path.suffix in (".json", ".txt", ".csv"))
    path = data.PickValueInList(files + [paper / "evidence/study.json"] * 9)
    honest = path.read_bytes()
    forged = edited(data, honest.decode())
    path.write_bytes(forged)
    try:
        with suppress(InputError):
            verdict = check_study(paper)
            assert str(verdict) and json.dumps(verdict.to_dict())
            is_same = forged.replace(b"\r\n", b"\n") == honest.replace(b"\r\n", b"\n")
            assert is_same or not verdict.valid or path.name == "checksums.txt", path
    finally:
        path.write_bytes(honest)


def main():
    target = {"claims": fuzz_claims, "study": fuzz_study}[sys.argv[1]]
    plain.kernel = plain.inline = lambda function: function
    with atheris.instrument_imports(include=["freqbench"]):
        from freqbench.harness.studies import taken, verification  # noqa: F401
        from freqbench.instances.checking.certificates import channelwise
        from freqbench.instances.checking.certificates.channelwise import search
        from freqbench.instances.checking.certificates.moved_costs import sums  # noqa: F401
    channelwise.MOST_STEPS = MOST_STEPS
    search.STEPS_AT_ONCE = MOST_STEPS // 100
    logging.getLogger("freqbench").setLevel(logging.ERROR)
    warnings.simplefilter("error", RuntimeWarning)
    # The hash of a state is meant to overflow.
    warnings.filterwarnings("ignore", "overflow encountered in scalar multiply", module=r".*\.search_kernel")
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([sys.executable, "-m", "tests.fuzzing.corpus", scratch], check=True)
        atheris.Setup(
            [*sys.argv[1:], *LENGTHS], lambda content: target(Path(scratch), atheris.FuzzedDataProvider(content))
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
