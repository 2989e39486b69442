"""What a release has offered stays. Before each, `python tests/test_released.py` records it."""

import inspect
from pathlib import Path

from pydantic import BaseModel

import kazashio
from kazashio.api import CheckReport
from kazashio.case.json_schema import case_schema
from kazashio.cli import app
from kazashio.results.store import Variable

RECORD = Path(__file__).with_name("released.txt")


def arguments(function):
    """With its position, where an argument may be given by that."""
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        yield each.name if each.kind is each.KEYWORD_ONLY else f"{position}:{each.name}"


def members(kind):
    names = {*dir(kind), *getattr(kind, "__annotations__", ())}
    inherited = {*dir(BaseModel), *dir(tuple), *dir(Exception)}
    return {name for name in names - inherited if not name.startswith("_")}


def keys(table, definitions, place):
    """Each table's keys, and the words that they may be."""

    def options(key):
        key = definitions[key["$ref"].rpartition("/")[2]] if "$ref" in key else key
        yield key
        for inner in (*key.get("anyOf", ()), key.get("items")):
            if isinstance(inner, dict):
                yield from options(inner)

    found = {place: set(table["properties"])}
    for name, key in table["properties"].items():
        for option in options(key):
            found[place] |= {f"{name}={word}" for word in option.get("enum", ())}
            if "properties" in option:
                found |= keys(option, definitions, f"{place}.{name}")
    return found


def offered():
    found = {"kazashio": set(kazashio.__all__)}
    for each in (*(getattr(kazashio, name) for name in kazashio.__all__), CheckReport, Variable):
        found[each.__name__] = members(each) if isinstance(each, type) else set(arguments(each))
    for command in (name for name in app if not name.startswith("-")):
        options = app[command].assemble_argument_collection(default_parameter=app.default_parameter)
        flags = (name for each in options for name in each.names)
        found[f"kazashio {command}"] = {flag for flag in flags if flag.startswith("--")}
    schema = case_schema()
    return found | keys(schema, schema["definitions"], "case")


def released():
    rows = (line.partition(" | ") for line in RECORD.read_text(encoding="utf-8").splitlines())
    return {owner: set(names.split()) for owner, _, names in rows}


def test_no_released_argument_flag_or_key_has_gone():
    now = offered()
    gone = {owner: names - now.get(owner, set()) for owner, names in released().items()}
    assert {owner: names for owner, names in gone.items() if names} == {}


if __name__ == "__main__":
    test_no_released_argument_flag_or_key_has_gone()
    lines = (
        f"{owner} | {' '.join(sorted(names))}\n" for owner, names in offered().items() if names
    )
    RECORD.write_text("".join(lines), encoding="utf-8")
