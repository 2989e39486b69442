"""The reference page of case.toml. `python -m kazashio.case.reference`, run at the top of the
repository, writes it and the published JSON Schema anew.
"""

import json
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from kazashio.case.json_schema import SCHEMA_FILE, case_schema, schema_text
from kazashio.case.models import ModelTables
from kazashio.case.reading import FileReading

Schema = dict[str, Any]

_OPENING = """\
# The case file

A case is a directory with a `case.toml`. Units are SI, and angles are in degrees from true north.
File names are relative to the case directory. A key that is not listed here is refused.
`--set table.key=value` overrides a key for one command. The [glossary](glossary.md) defines the
terms.
"""
_READING = """\
## Keys for reading a file

These go in the table that names a file, and apply to its [tabular files](inputs.md#table-formats).
"""
_FEWEST_COMMON = 2  # keys; one alone may be equal by chance
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
_TYPES = {"string": "text", "boolean": "true or false", "object": "table"}


def generated_files() -> dict[str, str]:
    """By their paths in the repository."""
    return {"docs/reference/case.md": reference_page(), f"solver/case/{SCHEMA_FILE}": schema_text()}


def reference_page() -> str:
    schema = case_schema()
    names = sorted(schema["properties"], key=lambda name: name in ModelTables.model_fields)
    tables = {name: schema["properties"][name] for name in names}
    site = schema["definitions"]["Site"]["properties"]
    reading = {name: site[name] for name in FileReading.model_fields}
    lines, listed = [_OPENING, _READING, *_rows(reading, ()), ""], dict[str, Schema]()
    for heading, about, table in _tables("", tables, schema["definitions"]):
        lines += [f"## `{heading}`\n", *([" ".join(about.split()) + "\n"] if about else [])]
        keys = {name: key for name, key in table["properties"].items() if name not in reading}
        own, references = _without_repeats(keys, listed)
        if len(keys) < len(table["properties"]):
            references.append(
                "It also takes the [keys for reading a file](#keys-for-reading-a-file).\n"
            )
        listed[heading] = own
        if own:
            lines += [*_rows(own, table.get("required", ())), ""]
        lines += references
    return "\n".join(lines)


def _tables(prefix: str, keys: Schema, definitions: Schema) -> Iterator[tuple[str, str, Schema]]:
    """The heading, description and schema of each key that is a table, and of its own tables."""
    for name, key in keys.items():
        for table, is_list in _tables_in(key, definitions):
            heading = f"[[{prefix}{name}]]" if is_list else f"[{prefix}{name}]"
            yield heading, key.get("description") or table.get("description", ""), table
            yield from _tables(f"{prefix}{name}.", table["properties"], definitions)


def _without_repeats(keys: Schema, listed: dict[str, Schema]) -> tuple[Schema, list[str]]:
    """The keys that no earlier table lists, and sentences that point to the others."""
    references = []
    for heading, earlier in listed.items():
        common = [name for name, key in keys.items() if earlier.get(name) == key]
        if len(common) >= _FEWEST_COMMON:
            keys = {name: key for name, key in keys.items() if name not in common}
            names = ", ".join(f"`{name}`" for name in common)
            which = "the keys listed under" if len(common) == len(earlier) else "these keys of"
            link = f"[`{heading}`](#{heading.strip('[]').replace('.', '')})"
            ending = "" if len(common) == len(earlier) else f": {names}"
            references.append(f"It also takes {which} {link}{ending}.\n")
    return keys, references


def _rows(keys: Schema, required: Collection[str]) -> Iterator[str]:
    yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
    for name, key in keys.items():
        default = "required" if name in required else _default(key)
        cells = f"`{name}`", _kind(key), default, key.get("description", "")
        yield f"| {' | '.join(map(_cell, cells))} |"


def _tables_in(key: Schema, definitions: Schema) -> Iterator[tuple[Schema, bool]]:
    if "$ref" in key and "properties" in (table := definitions[key["$ref"].rpartition("/")[2]]):
        yield table, False
    if isinstance(key.get("items"), dict):
        yield from ((table, True) for table, _ in _tables_in(key["items"], definitions))
    for option in key.get("anyOf", ()):
        yield from _tables_in(option, definitions)


def _kind(key: Schema) -> str:
    if "anyOf" in key:
        return ", or ".join(map(_kind, key["anyOf"]))
    if "enum" in key or "const" in key:
        return ", ".join(f"`{json.dumps(each)}`" for each in key.get("enum") or [key["const"]])
    if key.get("format") == "path":
        return "file"
    kind = key.get("type", "object")
    if kind == "array" and isinstance(key["items"], list):
        return f"[{', '.join(map(_kind, key['items']))}]"
    if kind == "array":
        count = key.get("minItems") if key.get("minItems") == key.get("maxItems") else None
        return f"[{_kind(key['items'])}] × {count}" if count else f"[{_kind(key['items'])}, …]"
    bounds = [f"{sign} {key[bound]:g}" for bound, sign in _BOUNDS.items() if bound in key]
    return f"{_TYPES.get(kind, kind)} {' and '.join(bounds)}".strip()


def _default(key: Schema) -> str:
    if "default" not in key:
        return ""
    value = key["default"]
    return f"`{value:.6g}`" if isinstance(value, float) else f"`{json.dumps(value)}`"


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


if __name__ == "__main__":
    for path, text in generated_files().items():
        Path(path).write_text(text, encoding="utf-8")
