"""What programs may rely on. A line of public_surface.txt may be added, and never changed or
removed. To add the new ones, run this file as a script."""

import dataclasses
import inspect
import json
import re
from pathlib import Path

import click
from click.testing import CliRunner

import roadwright as rw
from roadwright import reference
from roadwright.cli import main
from roadwright.methods.catalogue import METHODS

PINNED = Path(__file__).with_name("public_surface.txt")
DEMO = Path(__file__).parents[1] / "data" / "demo"
TOWN = [str(DEMO / "net.tntp"), str(DEMO / "trips.tntp")]
SEARCH = [*TOWN, "--projects", str(DEMO / "projects.csv"), "--max-evaluations", "3"]
# What the package's own methods share, and the manual does not offer.
INTERNAL = {
    "roadwright.Decisions": {
        *("affordable_options", "depending_on", "has_budget_in_sums", "has_rivals", "in_time"),
        *("needed", "required_by", "with_prerequisites"),
    },
    "roadwright.Moves": {"in_batches", "joined"},
}
PRINTING_JSON = {
    "assign": TOWN,
    "check": TOWN,
    "projects": [*SEARCH, "--budget", "9"],
    "sweep projects": [*SEARCH, "--budgets", "9"],
    "compare projects": [*SEARCH, "--budget", "9", "--methods", "descent", "--seeds", "1"],
}


def is_tuning_constant(name, parameter):
    """A heuristic's numbers may be tuned again. Its names and switches, and tolerances, stay."""
    is_number = type(parameter.default) in (int, float)
    return name.startswith("roadwright.methods.") and is_number and parameter.name != "tolerance"


def parameters(name, function):
    """One line for each, so that a new keyword is an addition."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name not in ("self", "cls") and not parameter.name.startswith("_"):
            place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            default = "" if is_tuning_constant(name, parameter) else default
            yield f"{name}({place}: {parameter.name}{default})"


def members(name, value):
    yield name
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield from parameters(name, value)
    elif inspect.isclass(value):
        ours = [kind for kind in value.__mro__ if kind.__module__.startswith("roadwright")]
        if any("__init__" in vars(kind) for kind in ours):
            yield from parameters(name, value)
        public = {attribute for kind in ours for attribute in vars(kind)}
        if dataclasses.is_dataclass(value):
            public |= {field.name for field in dataclasses.fields(value)}
        for attribute in public:
            if not attribute.startswith("_") and attribute not in INTERNAL.get(name, ()):
                yield from members(f"{name}.{attribute}", getattr(value, attribute, None))


def flags(name, command):
    yield name
    arguments = [p for p in command.params if isinstance(p, click.Argument)]
    yield from (f"{name} argument {place}" for place, _ in enumerate(arguments))
    yield from (f"{name} {flag}" for p in command.params if p not in arguments for flag in p.opts)
    for word in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield from flags(f"{name} {word}", command.get_command(None, word))


def keys(name, value):
    for item in value if isinstance(value, list) else [value]:
        for key, inner in item.items() if isinstance(item, dict) else ():
            yield f"{name}.{key}"
            yield from keys(f"{name}.{key}", inner)


def surface():
    for module in (rw, rw.methods, rw.report, reference):
        for name in module.__all__:
            yield from members(f"{module.__name__}.{name}", getattr(module, name))
    yield from (f"method {name}" for name in METHODS)
    yield from flags("$ roadwright", main)
    for command, arguments in PRINTING_JSON.items():
        printed = CliRunner().invoke(main, [*command.split(), *arguments, "--json"]).stdout
        yield from keys(f"json of {command}: ", json.loads(printed))


def test_nothing_public_has_changed_and_everything_public_is_pinned():
    pinned, present = set(PINNED.read_text().splitlines()), set(surface())
    # A parameter that had to be given may gain a default.
    still_taken = {re.sub(r"=.*\)$", ")", line) for line in present}
    assert sorted(pinned - present - still_taken) == [], "programs rely on these"
    assert sorted(present - pinned) == [], "pin these, if they are meant to be public for good"


if __name__ == "__main__":
    known = PINNED.read_text().splitlines() if PINNED.exists() else []
    PINNED.write_text("".join(f"{line}\n" for line in sorted({*known, *surface()})))
