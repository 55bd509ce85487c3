"""The user's names for methods and instances. They change what a report shows, and no run's key."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.problem.validation import Name, validated

# A trial and one of its methods as a store keeps them, in JSON. Each has a `name`, and may have a `label`.
TrialLayout = dict[str, Any]
MethodLayout = dict[str, Any]

MOST_NAMED = 5  # in a message


class _Labellable(NamedTuple):
    """A method or an instance that a user's label may be meant for."""

    kind: str  # "methods" or "instances"
    name: str
    earlier_label: str


def shown(entry: TrialLayout | MethodLayout) -> str:
    """What a report calls an instance or a method."""
    return entry.get("label") or entry["name"]


def job_keys(layout: TrialLayout) -> list[str]:
    """The keys of a trial's reference and of its runs."""
    keys = [layout["reference"]]
    for method in layout["methods"]:
        keys += method["runs"]
    return keys


def labelled(layouts: list[TrialLayout], labels: Mapping[str, str] | None) -> list[TrialLayout]:
    """The layouts with a label for each instance and method.

    A key of `labels` is a name or an earlier label, or a part that only one of them has.
    """
    labels_by_kind = {
        "methods": _method_labels(layouts),
        "instances": {layout["name"]: shown(layout) for layout in layouts},
    }
    entries = []
    for kind, label_of in labels_by_kind.items():
        for name, label in label_of.items():
            entries.append(_Labellable(kind, name, label))

    new_labels = validated(dict[Name, Name], labels or {}, "labels")
    for key, label in new_labels.items():
        entry = _meant_by(key, entries)
        labels_by_kind[entry.kind][entry.name] = label
    for kind, label_of in labels_by_kind.items():
        _require_distinct(kind, label_of)
    return [_with_labels(layout, labels_by_kind["instances"], labels_by_kind["methods"]) for layout in layouts]


def _method_labels(layouts: list[TrialLayout]) -> dict[str, str]:
    """What each method is shown as, by its name."""
    label_of = {}
    for layout in layouts:
        for name in layout["skipped"]:
            label_of[name] = layout.get("labels", {}).get(name, name)
    for layout in layouts:
        for method in layout["methods"]:
            label_of[method["name"]] = shown(method)
    return label_of


def _meant_by(key: str, entries: list[_Labellable]) -> _Labellable:
    """The one entry that has the key as its name or label, or else as a part of that."""
    fitting = [entry for entry in entries if key in (entry.name, entry.earlier_label)]
    if not fitting:
        fitting = [entry for entry in entries if key in entry.name or key in entry.earlier_label]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        names = [repr(entry.name) for entry in fitting[:MOST_NAMED]]
        cause = f"it fits {', '.join(names)}"
    else:
        names = [entry.name for entry in entries]
        cause = f"nothing has that name{suggest(key, names)}"
    raise InputError(f"the label for {key!r}: {cause}")


def _require_distinct(kind: str, label_of: dict[str, str]) -> None:
    name_of: dict[str, str] = {}
    for name, label in label_of.items():
        if label in name_of:
            raise InputError(f"the {kind} {name_of[label]!r} and {name!r} would both be called {label!r}")
        name_of[label] = name


def _with_labels(layout: TrialLayout, instance_labels: dict[str, str], method_labels: dict[str, str]) -> TrialLayout:
    methods = [method | {"label": method_labels[method["name"]]} for method in layout["methods"]]
    return layout | {
        "label": instance_labels[layout["name"]],
        "labels": {name: method_labels[name] for name in layout["skipped"]},
        "methods": methods,
    }
