"""Limits that are counted before a problem is built: in JSON, COST 259, the text format and built-in names."""

import json
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.instances import InputError, read
from freqbench.instances.formats import native, numbers_only
from freqbench.instances.formats.bounds import read_claim
from freqbench.instances.formats.cost259 import scenarios, sections
from freqbench.instances.formats.loads import under_loads
from freqbench.instances.formats.native.sizes import require_short_lists
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL, MAX_RELATIONS, MAX_TRANSCEIVERS

TEXTS = st.text('[]{},:"\\ é😀', max_size=6)
SCALARS = TEXTS | st.integers(0, 9)
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3), max_leaves=6
)


@pytest.mark.slow
@settings(max_examples=150)
@given(st.lists(VALUES, min_size=12, max_size=14), VALUES, st.integers(1, 9), st.booleans(), st.booleans())
def test_entries_are_counted_exactly_whatever_the_strings_hold(entries, other, chunk, nested, escaped):
    listed = {"inner": entries} if nested else entries
    document = {"name": other, "origin": {"cells": [0] * 30}, "cells": listed, "last": [other] * 20}
    text = json.dumps(document, ensure_ascii=escaped)
    with patch("freqbench.instances.formats.native.sizes.CHUNK_CHARACTERS", chunk):
        require_short_lists(text, {"cells": len(entries)})
        with pytest.raises(InputError, match=f"cells: it has over {len(entries) - 1} entries"):
            require_short_lists(text, {"cells": len(entries) - 1})


def zeros(count):
    return "[" + "0," * (count - 1) + "0]"


@pytest.mark.parametrize(
    ("key", "most"), [("cells", MAX_CELLS), ("channels", MAX_CHANNEL + 1), ("handovers", MAX_RELATIONS)]
)
def test_a_native_file_is_parsed_only_up_to_a_limit(key, most):
    with patch.object(native, "parse_json", side_effect=InputError("parsed")):
        with pytest.raises(InputError, match="parsed"):
            native.parse(f'{{"{key}": {zeros(most)}}}')
        with pytest.raises(InputError, match=f"{key}: it has over {most:,} entries"):
            native.parse(f'{{"{key}": {zeros(most + 1)}}}')


def test_demands_are_added_up_before_cells_are_made():
    cells = [{"id": n, "demand": 10_000} for n in range(200)]
    assert len(native.parse(json.dumps({"format": native.FORMAT, "cells": cells}))["cells"]) == 200
    with pytest.raises(InputError, match="add up to 2,000,001"):
        native.parse(json.dumps({"format": native.FORMAT, "cells": [*cells, {"id": "last"}]}))


def test_plans_bounds_and_loads_have_limits(here):
    (here / "plan.json").write_text(f'{{"plan": {zeros(MAX_TRANSCEIVERS + 1)}}}')
    (here / "bound.json").write_text(f'{{"certificate": {{"cells": {zeros(MAX_TRANSCEIVERS + 1)}}}}}')
    (here / "loads.json").write_text(f'{{"loads": [{zeros(MAX_CELLS + 1)}]}}')
    with pytest.raises(InputError, match=r"plan\.json: plan: it has over 2,000,000"):
        read_claim("plan.json")
    with pytest.raises(InputError, match=r"bound\.json: certificate: it has over 2,000,000"):
        read_claim("bound.json")
    with pytest.raises(InputError, match=r"loads\.json: loads: it has over 1,000,000"):
        under_loads(read("tzifa"), "loads.json")


def test_an_origin_may_have_many_levels():
    origin = '{"a": ' * 50 + "1" + "}" * 50
    assert native.parse(f'{{"format": "freqbench/1", "origin": {origin}, "cells": []}}') == {"cells": []}


def scenario(cells, relations="", more=""):
    general = "SPECTRUM (1, 9); CO_SITE_SEPARATION 2; HANDOVER_SEPARATION 1 1 1 1;"
    listed = "".join(f"{cell} {{ s; 1; 1; {more} }}\n" for cell in range(cells))
    start = f"FORMAT {{ TYPE SCENARIO; }}\nGENERAL_INFORMATION {{ {general} }}\n"
    return f"{start}CELLS {{\n{listed}}}\nCELL_RELATIONS {{ {relations} }}"


def test_a_scenario_is_read_up_to_the_limits_of_cells_and_of_each_kind_of_relation(monkeypatch):
    monkeypatch.setattr(sections, "MAX_CELLS", 3)
    monkeypatch.setattr(sections, "MAX_RELATIONS", 2)
    monkeypatch.setattr(scenarios, "MAX_RELATIONS", 2)
    relations = "0 1 { DA 1; } 1 0 { DA 1; } 0 2 { H 1; } 2 0 { S 3; }"
    found = scenarios.parse(scenario(3, relations))
    assert [len(found[key]) for key in ("cells", "interference", "handovers", "separations")] == [3, 2, 1, 1]
    with pytest.raises(InputError, match="line 3: there are 4 cells; the limit is 3"):
        scenarios.parse(scenario(4))
    with pytest.raises(InputError, match="over 2 relations have DA"):
        scenarios.parse(scenario(3, relations + "1 2 { DA 1; }"))


@pytest.mark.parametrize(
    ("make", "why"),
    [
        (lambda: scenario(1).replace("(1, 9)", "(1, 99999999999)"), "line 2: SPECTRUM takes 2 whole numbers"),
        (lambda: scenario(1, more="LBC" + " 1" * 1_100_000 + ";"), "line 4: 0 lists over 1,000,000 channels"),
        (lambda: scenario(4000, "0 1 { S 1; }"), "all 7,998,000 pairs of cells that share a site become relations"),
    ],
)
def test_a_scenario_is_refused_before_anything_is_expanded(make, why):
    with pytest.raises(InputError, match=why):
        scenarios.parse(make())


def test_a_large_site_of_a_scenario_stays_whole_unless_a_pair_is_exempt():
    found = scenarios.parse(scenario(4000, "0 1 { S 3; }"))
    assert (found["parameters"]["co_site_separation"], found["separations"]) == (2, [("0", "1", 3)])


@pytest.mark.parametrize(
    ("start", "most", "what"),
    [
        ("1\n0 {} 0 1\n", MAX_CELLS, "cells"),
        ("1\n0 1 {} 1\n", MAX_CHANNEL + 1, "channels"),
        ("1\n0 1 0 1\n\n1 1 {}\n", MAX_CHANNEL + 1, "blocked channels"),
        ("1\n0 1 0 1\n\n1 1 0\n{}\n", MAX_RELATIONS, "separations"),
        ("1\n0 1 0 1\n\n1 1 0\n0\n0 0 0 0\n0\n0\n{}\n", MAX_RELATIONS, "interference entries"),
    ],
)
def test_the_text_format_is_refused_at_a_count_past_its_limit(start, most, what):
    with pytest.raises(InputError, match="cut short"):
        numbers_only.parse(start.format(most))
    line = start.count("\n")
    with pytest.raises(InputError, match=f"line {line}: it announces {most + 1:,} {what}; the limit is {most:,}"):
        numbers_only.parse(start.format(most + 1))


def test_a_long_text_file_keeps_its_words_and_line_numbers():
    problem = read("8.300.30")
    text = numbers_only.dumps(problem).decode()
    assert len(text) > 100_000
    assert len(numbers_only.parse(text)["separations"]) == len(problem.separations)
    with pytest.raises(InputError, match=f"line {len(text.splitlines()) + 1}: 'more' stands after"):
        numbers_only.parse(text + "more")


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("square:rows=100,demand=201", "add up to 2,010,000"),
        ("square:rows=400,load=10000,spread=0.5,per_carrier=100", "add up to over 2,000,000"),
        ("hex:rings=1,demand=10000,spread=1", "the limit is 10,000"),
        ("2.3000.99", "the density lies between"),
    ],
)
def test_a_built_in_name_past_a_limit_makes_no_cells(name, why, monkeypatch):
    for module in ("grids", "hao"):
        monkeypatch.setattr(f"freqbench.instances.generators.{module}.Cell", lambda *_, **__: pytest.fail("a cell"))
    with pytest.raises(InputError, match=why):
        read(name)


def test_a_built_in_name_at_the_limit_is_made():
    assert read("square:rows=20,demand=5000").demands().sum() == MAX_TRANSCEIVERS
