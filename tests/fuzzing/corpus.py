"""The files that `tests.fuzzing.checkers` starts from. It has them made in a process with compiled kernels."""

import json
import logging
import random
import sys
from pathlib import Path

import hypothesis

from freqbench.harness import gap, solve
from freqbench.instances import read, write
from tests.forgeries import arbitrary_hints, moved_costs, problems_with_costs
from tests.support import truth

PROBLEMS = 40


def tiny_problems():
    """Problems with every field, whose optima are above 0."""
    drawn = []

    @hypothesis.seed(0)
    @hypothesis.settings(max_examples=200, database=None, deadline=None, suppress_health_check=hypothesis.HealthCheck)
    @hypothesis.given(problems_with_costs())
    def draw(problem):
        if truth(problem).value and len(problem.cells) > 2:
            drawn.append(problem)

    draw()
    return random.Random(0).sample(drawn, min(PROBLEMS, len(drawn)))


def write_claims(folder):
    """For each problem its file, its optimum, and files with a certificate of each kind."""
    for number, problem in enumerate(tiny_problems()):
        best = truth(problem)
        certificates = [moved_costs(problem, best.value), arbitrary_hints(problem, random.Random(0), best.value)]
        claims = [{"format": "freqbench-bound/1", "bound": 0, "certificate": each} for each in certificates]
        claims.append(solve(problem, certify=True, workers=1).to_dict() | {"turns": [], "trace": []})
        claims.append({"plan": best.plan, "certified_bound": claims[0]})
        write(problem, folder / f"problem-{number}.json")
        (folder / f"claims-{number}.json").write_text(json.dumps({"optimum": best.value, "claims": claims}))


def write_study(folder):
    plan = folder / "retune.json"
    plan.write_text(json.dumps(solve("retune", certify=True).to_dict()))
    known = folder / "known.csv"
    known.write_text("instance,value\nretune,9\nproblem,1\n")
    instances = [read(folder / "problem-0.json"), "retune"]
    report = gap(instances, ["best", "cpsat"], seeds=2, iterations=50, take=folder / "{name}.json", known=known)
    report.save(folder / "paper")


if __name__ == "__main__":
    logging.getLogger("freqbench").setLevel(logging.ERROR)
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    write_claims(corpus)
    write_study(corpus)
