"""The reference page of case.toml. `python -m kazashio.case.reference`, run at the top of the
repository, writes it and the published JSON Schema anew.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from kazashio.case.json_schema import SCHEMA_FILE, case_schema, schema_text
from kazashio.case.models import ModelTables

Schema = dict[str, Any]

_OPENING = f"""\
# The case file

A case is a directory with a `case.toml`. Units are SI, angles are degrees from true north, and
files are named from the case's directory. A key that is not listed here is refused.

```sh
kazashio new site --from jacksboro
kazashio new site --terrain dem.tif --climate mast.csv --turbine curve.wtg
kazashio run site --set inflow.directions=[270] --set turbines.T1.height=30
```

`new --terrain` writes a commented case about the middle of the map, and checks it. It refers to
your files where they are. It puts the mast in the middle and a turbine on the highest ground near
it, and says so: move both to where they stand. Where a file leaves something open, add the key
that settles it, such as `--set climate.date_order=day-first`.

Each new case gets a copy of [`{SCHEMA_FILE}`](../../solver/case/{SCHEMA_FILE}) and a `#:schema`
line that names it. Editors that use Taplo, such as VS Code with Even Better TOML, then complete
and check the keys. `python -m kazashio.case.reference` writes that file and this page from
`solver/case/`.
"""
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
_TYPES = {"string": "text", "boolean": "true or false", "object": "table"}


def generated_files() -> dict[str, str]:
    """By their paths in the repository."""
    return {"docs/reference/case.md": reference_page(), f"solver/case/{SCHEMA_FILE}": schema_text()}


def reference_page() -> str:
    schema = case_schema()
    names = sorted(schema["properties"], key=lambda name: name in ModelTables.model_fields)
    tables = {name: schema["properties"][name] for name in names}
    return "\n".join([_OPENING, *_tables("", tables, schema["definitions"])])


def _tables(prefix: str, keys: Schema, definitions: Schema) -> Iterator[str]:
    """A section for each of these keys that is a table, followed by those of its own tables."""
    for name, key in keys.items():
        for table, is_list in _tables_in(key, definitions):
            heading = f"[[{prefix}{name}]]" if is_list else f"[{prefix}{name}]"
            yield f"## `{heading}`\n"
            if about := key.get("description") or table.get("description"):
                yield " ".join(about.split()) + "\n"
            yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
            for inner, each in table["properties"].items():
                default = "required" if inner in table.get("required", ()) else _default(each)
                cells = f"`{inner}`", _kind(each), default, each.get("description", "")
                yield f"| {' | '.join(map(_cell, cells))} |"
            yield ""
            yield from _tables(f"{prefix}{name}.", table["properties"], definitions)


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
