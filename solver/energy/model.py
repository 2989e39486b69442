"""What every downstream model takes and gives. `kazashio.downstream` lists the models."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from kazashio.results.store import Results, Variable


@dataclass
class Findings:
    """What a model computed. Nothing of it is written yet."""

    variables: dict[str, Variable] = field(default_factory=dict)
    """For results.h5."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Each becomes NAME.csv."""
    summary: dict[str, Any] = field(default_factory=dict)
    """Headline figures and totals, for summary.json."""
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    """What only the model's section of the report needs."""


@dataclass
class Prepared:
    """A model that has read and checked its files, and waits only for the flow."""

    files: list[Path] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    """What was read, for `kazashio check` and the report."""
    warnings: list[str] = field(default_factory=list)
    run: Callable[[Results], Findings] | None = None
    """None where the case does not ask for this model."""
