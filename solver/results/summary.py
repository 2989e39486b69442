"""summary.json: convergence and headline figures. docs/reference/tables.md specifies it."""

import hashlib
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.errors import RunError
from kazashio.results.store import FORMAT_VERSION, Results
from kazashio.results.tables import (
    drifting_directions,
    has_flow,
    has_les,
    in_degrees,
    inflows_table,
    is_water,
    unconverged_directions,
)


def summarise(
    results: Results, figures: dict[str, Any], warnings: list[str], files: list[Path]
) -> dict[str, Any]:
    """`figures`, `warnings` and `files` are those of the energy models."""
    summary = {
        "format_version": FORMAT_VERSION,
        **figures,
        "converged": not unconverged_directions(results),
        "directions": inflows_table(results).to_dict("records") if has_flow(results) else [],
        "warnings": list(
            dict.fromkeys([*results.warnings, *_convergence_warnings(results), *warnings])
        ),
        "checksums": _checksums(results.checksums, files),
    }
    return _without_nan(summary)


def write_summary(summary: dict[str, Any], path: Path) -> None:
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def _convergence_warnings(results: Results) -> list[str]:
    warnings, drifting = [], drifting_directions(results)
    if drifting:
        warnings.append(
            f"The flow did not converge {_naming(results, drifting)}, and was still drifting. Its "
            "error is unknown, and may be large. Raise flow.max_iterations."
        )
    if not (others := [each for each in unconverged_directions(results) if each not in drifting]):
        return warnings
    which, amount = _naming(results, others), f"{np.nanmax(results['swing']):.1%}"
    errors = results["standard_error" if "standard_error" in results else "swing"]
    if has_les(results) and np.nanmax(results["swing"]) <= np.nanmax(errors):
        return [
            *warnings,
            f"The means have not converged {which}: their standard error is up to {amount} of the "
            "inflow speed. Raise flow.max_duration.",
        ]
    averaged = (
        f"The flow did not converge {which}. Those results are averages over iterations; the "
        f"largest oscillation amplitude is {amount} of the inflow speed."
    )
    if "standard_error" in results:
        averaged += f" Their standard error is up to {np.nanmax(results['standard_error']):.1%}."
    name = "standard_error_at_points"
    if name in results and (at_points := np.nanmax(results[name])):
        averaged += f" At the points and turbines it is at most {at_points:.2%}."
    return [*warnings, averaged]


def require_convergence(results: Results) -> None:
    if directions := unconverged_directions(results):
        raise RunError(
            f"The flow did not converge {_naming(results, directions)}, which a strict run does "
            "not accept. The results are written, and their warnings say more."
        )


def _naming(results: Results, directions: list[float]) -> str:
    return f"{'towards' if is_water(results) else 'from'} {in_degrees(directions)}"


def _checksums(of_flow: dict[str, str], files: list[Path]) -> dict[str, str]:
    """By name, as the flow's are: the summary gets handed on, and its author's folders do not."""
    checksums = dict(of_flow)
    for file in dict.fromkeys(files):
        with file.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        if checksums.setdefault(file.name, digest) != digest:
            checksums[f"{file.name} ({len(checksums) + 1})"] = digest
    return checksums


def _without_nan(value: Any) -> Any:
    """JSON has no NaN, so an unknown figure is null."""
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
