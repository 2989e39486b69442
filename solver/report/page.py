"""report.html: one page that needs no other file, built from sections of pictures and tables."""

import base64
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Picture:
    """Shown in the page, and written beside it too."""

    file: str
    png: bytes
    caption: str

    @property
    def data_url(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.png).decode()

    def write(self, path: Path) -> None:
        path.write_bytes(self.png)


@dataclass(frozen=True)
class Table:
    """Plain text in every cell. The first of each row is its heading."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass
class Section:
    title: str
    answer: str = ""
    """One sentence for the top of the page."""
    parts: list[Picture | Table] = field(default_factory=list)


def number(value: float, form: str) -> str:
    """A number for a table, or a dash for NaN."""
    return format(value, form) if value == value else "–"


def write_page(
    name: str,
    sections: list[Section],
    summary: dict[str, Any],
    lines: list[str],
    case: dict[str, Any],
    path: Path,
) -> None:
    """`lines` say what was read, and `case` is the resolved case."""
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("report.html").render(
        name=name,
        sections=sections,
        summary=summary,
        lines=lines,
        settings=list(_settings(case)),
        checksums=[(Path(file).name, digest) for file, digest in summary["checksums"].items()],
        version=version("kazashio"),
    )
    path.write_text(page, encoding="utf-8")


def _settings(case: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """A line for each table of the case, and for each entry of a list of tables."""
    for name, table in case.items():
        for entry in table if isinstance(table, list) else [table]:
            keys = [(key, value) for key, value in (entry or {}).items() if value is not None]
            if keys:
                yield name, ", ".join(f"{key} = {_shown(key, value)}" for key, value in keys)


def _shown(key: str, value: Any) -> str:
    # The page gets handed on, and its author's folders are no part of it.
    if key != "name" and isinstance(value, str) and Path(value).is_absolute():
        value = Path(value).name
    return json.dumps(value, ensure_ascii=False)
