"""What the benchmark commands share: options, scratch cases, and targets beside results."""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import kazashio

ROOT = Path(__file__).resolve().parents[1]


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    default = ROOT.parent / "shared" / "data"
    options.add_argument("--data", type=Path, default=default, help="the folder of outside data")
    options.add_argument("--keep", type=Path, help="keep the cases and pictures in this folder")
    return options


def data_file(options: argparse.Namespace, name: str) -> Path:
    path = (options.data / name).resolve()
    if not path.exists():
        print(f"{path} is missing. Name the data folder with --data.", file=sys.stderr)
        raise SystemExit(2)
    return path


@contextmanager
def workspace(options: argparse.Namespace) -> Iterator[Path]:
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
        yield options.keep.resolve()
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder)


def write_case(folder: Path, tables: Mapping[str, Any]) -> kazashio.Case:
    """A case from tables of plain values, whose JSON is also TOML. A list gives [[tables]]."""
    lines = []
    for name, content in tables.items():
        for table in content if isinstance(content, list) else [content]:
            lines.append(f"[[{name}]]" if isinstance(content, list) else f"[{name}]")
            lines += [f"{key} = {json.dumps(value, default=str)}" for key, value in table.items()]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return kazashio.load_case(folder)


class Scores:
    """Prints each figure beside its target. The exit status is 1 if any is missed."""

    def __init__(self) -> None:
        self.missed = 0

    def at_most(self, what: str, value: float, limit: float) -> None:
        self._say(what, value, f"≤ {limit:g}", value <= limit)

    def at_least(self, what: str, value: float, limit: float) -> None:
        self._say(what, value, f"≥ {limit:g}", value >= limit)

    def _say(self, what: str, value: float, target: str, met: bool) -> None:
        self.missed += not met
        print(f"{what}: {value:.3g} (target {target}: {'met' if met else 'MISSED'})", flush=True)

    def finish(self) -> None:
        raise SystemExit(1 if self.missed else 0)
