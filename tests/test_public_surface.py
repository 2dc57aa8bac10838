"""What programs may rely on. A line of public_surface.txt may be added, and never changed or
removed. Running this file as a script adds what the manual offers, and every flag and JSON key."""

import dataclasses
import functools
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
MANUAL = Path(__file__).parents[1] / "docs"
TINY_MODEL = Path(__file__).with_name("tiny_model")
# Members that the manual does not offer, though its code has the same word for something else.
INTERNAL = {
    "roadwright.Decisions": {
        *("affordable_options", "depending_on", "has_budget_in_sums", "has_rivals", "in_time"),
        *("needed", "required_by", "with_prerequisites"),
    },
    "roadwright.Accounts": {"assumptions", "late_capital"},
    "roadwright.Moves": {"in_batches", "joined"},
    "roadwright.Programme": {"objectives"},
    "roadwright.ProjectSelection": {"objectives"},
}
# Classes that users are given, and do not make.
ONLY_RETURNED = {"roadwright.Accounts"}
# By the command that solves it: a problem's arguments, with the files of TINY_MODEL.
PROBLEMS = {
    "projects": "model.toml --year 2030",
    "programme": "model.toml",
    "widen": "model.toml --year 2030 --unit-cost 20",
    "fixed-charge": "freight.csv",
    "one-way": "streets.csv street_trips.csv --alpha 0.5",
}
ALIASES = {"program": "programme"}
BRIEFLY = "--max-evaluations 5"
# By command: arguments that make it print all the keys that it has.
PRINTING_JSON = {
    "appraise": "model.toml --plan plan.csv",
    "assign": "model.toml --year 2030 --counts counts.csv",
    "check": "model.toml",
    "demo": BRIEFLY,
    "how-sure": "model.toml --method ranking --vary-growth 0 --vary-value-of-time 0",
    **{name: f"{problem} {BRIEFLY}" for name, problem in PROBLEMS.items()},
    **{f"sweep {name}": f"{problem} {BRIEFLY} --budgets 50%" for name, problem in PROBLEMS.items()},
    **{
        f"compare {name}": f"{problem} {BRIEFLY} --methods auto --seeds 1"
        for name, problem in PROBLEMS.items()
    },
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


@functools.cache
def words_in_code():
    text = "\n".join(page.read_text("utf-8") for page in MANUAL.glob("*.md"))
    code = re.findall(r"^```python$.*?^```|^```|`[^`\n]+`", text, re.MULTILINE | re.DOTALL)
    return set(re.findall(r"\w+", " ".join(code)))


def is_offered(name, kind, attribute):
    """Whether a page has it as code, or the reference lists it among the class's attributes."""
    listed = re.search(rf"^    (\w+, )*{attribute}(, \w+)*:", inspect.getdoc(kind) or "", re.M)
    return (attribute in words_in_code() or listed) and attribute not in INTERNAL.get(name, ())


def members(name, value, wanted):
    yield name
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield from parameters(name, value)
    elif inspect.isclass(value):
        ours = [kind for kind in value.__mro__ if kind.__module__.startswith("roadwright")]
        if name not in ONLY_RETURNED and any("__init__" in vars(kind) for kind in ours):
            yield from parameters(name, value)
        public = {attribute for kind in ours for attribute in vars(kind)}
        if dataclasses.is_dataclass(value):
            public |= {field.name for field in dataclasses.fields(value)}
        for attribute in public:
            if not attribute.startswith("_") and wanted(name, value, attribute):
                yield from members(f"{name}.{attribute}", getattr(value, attribute, None), wanted)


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


@functools.cache
def json_keys():
    found = set()
    for command, arguments in PRINTING_JSON.items():
        words = [str(TINY_MODEL / w) if (TINY_MODEL / w).exists() else w for w in arguments.split()]
        done = CliRunner().invoke(main, [*command.split(), *words, "--json"])
        assert done.exit_code == 0, (command, done.output, done.exception)
        found.update(keys(f"json of {command}: ", json.loads(done.stdout)))
    return found


def surface(wanted):
    found = {*(f"method {name}" for name in METHODS), *flags("$ roadwright", main), *json_keys()}
    for module in (rw, rw.methods, rw.report, reference):
        for name in module.__all__:
            found.update(members(f"{module.__name__}.{name}", getattr(module, name), wanted))
    return found


def pinned():
    return set(PINNED.read_text().splitlines())


def test_nothing_that_is_pinned_has_changed():
    present = surface(lambda *_: True)
    # A parameter that had to be given may gain a default.
    still_taken = {re.sub(r"=.*\)$", ")", line) for line in present}
    assert sorted(pinned() - present - still_taken) == [], "programs rely on these"


def test_all_that_the_manual_offers_is_pinned():
    assert sorted(surface(is_offered) - pinned()) == [], "pin these, if they are public for good"


def test_every_command_that_prints_json_has_its_keys_pinned():
    printing = (line.split()[2:-1] for line in flags("$ roadwright", main) if "--json" in line)
    commands = {" ".join(ALIASES.get(word, word) for word in words) for words in printing}
    assert commands == set(PRINTING_JSON), "give each of them arguments in PRINTING_JSON"


if __name__ == "__main__":
    known = pinned()
    new = sorted(surface(is_offered) - known)
    PINNED.write_text("".join(f"{line}\n" for line in sorted({*known, *new})))
    print("\n".join(f"Pinned {line}" for line in new) or "There is nothing new to pin.")
