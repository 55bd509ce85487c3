"""The user's names for methods and instances. They change what a report shows, and no run's key."""

from collections.abc import Mapping
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.problem.validation import Name, validated

Layout = dict[str, Any]  # of a trial. It and each of its methods have a `name`, and may have a `label`


def shown(entry: Layout) -> str:
    return entry.get("label") or entry["name"]


def _methods(layouts: list[Layout]) -> dict[str, str]:
    """What each is shown as, by its name."""
    skipped = {name: layout.get("labels", {}).get(name, name) for layout in layouts for name in layout["skipped"]}
    return skipped | {method["name"]: shown(method) for layout in layouts for method in layout["methods"]}


def labelled(layouts: list[Layout], labels: Mapping[str, str] | None) -> list[Layout]:
    """A key of `labels` is a name or an earlier label, or a part that only one of them has."""
    methods, instances = _methods(layouts), {layout["name"]: shown(layout) for layout in layouts}
    before = [(own, name, {name, label}) for own in (methods, instances) for name, label in own.items()]
    for key, label in validated(dict[Name, Name], labels or {}, "labels").items():
        meant = [entry for entry in before if key in entry[2]] or [e for e in before if any(key in n for n in e[2])]
        if len(meant) != 1:
            names = [name for _, name, _ in meant or before]
            cause = (
                f"it fits {', '.join(map(repr, names[:5]))}" if meant else f"nothing has that name{suggest(key, names)}"
            )
            raise InputError(f"the label for {key!r}: {cause}")
        meant[0][0][meant[0][1]] = label
    for kind, own in (("methods", methods), ("instances", instances)):
        first: dict[str, str] = {}
        for name in (name for name, label in own.items() if first.setdefault(label, name) != name):
            raise InputError(f"the {kind} {first[own[name]]!r} and {name!r} would both be called {own[name]!r}")
    return [
        layout
        | {"label": instances[layout["name"]], "labels": {name: methods[name] for name in layout["skipped"]}}
        | {"methods": [method | {"label": methods[method["name"]]} for method in layout["methods"]]}
        for layout in layouts
    ]
