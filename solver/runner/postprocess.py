"""Run the models that a case asks for, and write their results together."""

import json
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from kazashio.case.bundled import description
from kazashio.case.schema import Case
from kazashio.energy.common.ratios import ratio_variables
from kazashio.energy.grid_study import GridStudy
from kazashio.energy.model import Prepared
from kazashio.energy.registry import MODELS
from kazashio.energy.wind.climate import Wind
from kazashio.energy.wind.source_checks import year_of
from kazashio.energy.wind.sources import read_source
from kazashio.errors import InputError, RunError
from kazashio.output.exports.catalogue import export_writers
from kazashio.output.report import flow_sections
from kazashio.output.report.method import inputs_section, method_section
from kazashio.output.report.page import Picture, Section, write_page
from kazashio.results.files import Writers, whole_file
from kazashio.results.store import Results, write_results
from kazashio.results.summary import summarise, write_summary
from kazashio.results.tables import has_flow, points_table, profiles_table, write_csv
from kazashio.runner.staleness import require_current, with_current_models

_OUTPUTS = (
    *("results.h5", "summary.json", "report.html"),
    *("points.csv", "profiles.csv", *flow_sections.FILES),
    *(name for model in MODELS for name in model.files),
)


class Checked(NamedTuple):
    lines: list[str]
    """What was read."""
    warnings: list[str]


class Outcome(NamedTuple):
    summary: dict[str, Any]
    """The contents of summary.json."""
    tables: dict[str, pd.DataFrame]
    """The models' tables, by the names of their CSV files without the ending."""
    headlines: list[tuple[str, str | None]]
    """Each model's answer in words, and the name of its main table."""


def check_models(case: Case) -> Checked:
    """Read every file that the models need and refuse bad input, before any flow is solved."""
    return _checked([model.prepare(case) for model in MODELS])


def run_models(case: Case, results: Results | None, out: Path) -> Outcome:
    """Add ratios and the models' variables to `results`, and write all but flow/ into `out`."""
    results = results or Results()
    require_current(case, results)
    prepared = [model.prepare(case) for model in MODELS]
    inputs = [file for each in prepared for file in each.files]
    lines, warnings = _checked(prepared)

    mast = case.climate.at if case.climate else None
    fresh = _with_ratios_alone(case, results, mast)
    tables: dict[str, pd.DataFrame] = {}
    figures: dict[str, Any] = {}
    sections, headlines = [], []
    study = GridStudy(fresh, mast)
    warnings += study.warnings()
    for model, each in zip(MODELS, prepared, strict=True):
        if each.run:
            findings = each.run(fresh)
            fresh.variables |= findings.variables
            sections.append(model.present(findings, fresh))
            study.add_to_yield(findings, sections[-1], each.run)
            headlines.append((sections[-1].answer, next(iter(findings.tables), None)))
            tables |= findings.tables
            figures |= findings.summary
            warnings += findings.warnings
    if has_flow(fresh):
        sections += flow_sections.present(fresh)
    name = case.file.parent.resolve().name
    exports = export_writers(fresh, name, mast, _wind_at_mast(case))
    summary = summarise(fresh, figures, warnings, inputs)
    summary["exports"] = list(exports)

    appendices = [inputs_section(fresh, lines, summary["checksums"]), method_section(fresh)]
    writers: Writers = {
        "results.h5": partial(write_results, fresh),
        "summary.json": partial(write_summary, summary),
        "report.html": partial(
            write_page, name, description(case.file), sections, appendices, summary
        ),
        **_table_writers(tables | _flow_tables(fresh)),
        **_picture_writers(sections),
        **{f"exports/{file}": write for file, write in exports.items()},
    }
    left_over = {*_OUTPUTS, *_earlier_exports(out)} - set(writers)
    _refuse_to_overwrite([*inputs, *_files_in(case.model_dump())], out, {*writers, *left_over})
    _write_together(out, writers, left_over)
    results.variables, results.case = fresh.variables, fresh.case
    return Outcome(summary, tables, headlines)


def _checked(prepared: list[Prepared]) -> Checked:
    return Checked(
        [line for each in prepared for line in each.lines],
        [warning for each in prepared for warning in each.warnings],
    )


def _with_ratios_alone(case: Case, results: Results, mast: str | None) -> Results:
    """A copy of the results with new ratios, and nothing left of earlier models."""
    if not has_flow(results):
        return Results(case=case.model_dump(mode="json"))
    stale = {name for model in MODELS for name in model.variables}
    variables = {name: each for name, each in results.variables.items() if name not in stale}
    variables |= ratio_variables(results, mast)
    return replace(results, variables=variables, case=with_current_models(case, results.case))


def _wind_at_mast(case: Case) -> Wind | None:
    """As the yield takes it, for the exports."""
    if case.climate is None or case.is_water or not case.solves_flow:
        return None
    source = read_source(case, case.climate, "climate")
    return year_of(source, case.climate.balance_months)[0]


def _earlier_exports(out: Path) -> list[str]:
    """Their names follow the case, so the last summary lists them. A user's own files stay."""
    try:
        listed = json.loads((out / "summary.json").read_bytes())["exports"]
        return [f"exports/{Path(name).name}" for name in listed]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _files_in(value: Any) -> Iterator[Path]:
    """Every file that a case names."""
    if isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _files_in(each)
    elif isinstance(value, Path | str) and Path(value).is_absolute():
        yield Path(value)


def _refuse_to_overwrite(inputs: list[Path], out: Path, names: set[str]) -> None:
    outputs = {(out / name).resolve() for name in names}
    for file in inputs:
        if file.resolve() in outputs:
            remedy = "Rename it, or choose another folder with --out."
            raise InputError(file, None, "a result would be written over this input", remedy)


def _flow_tables(results: Results) -> dict[str, pd.DataFrame]:
    if not has_flow(results):
        return {}
    return {"points": points_table(results), "profiles": profiles_table(results)}


def _table_writers(tables: dict[str, pd.DataFrame]) -> Writers:
    return {f"{name}.csv": partial(write_csv, table) for name, table in tables.items()}


def _picture_writers(sections: list[Section]) -> Writers:
    parts = (part for section in sections for part in section.parts)
    return {part.file: part.write for part in parts if isinstance(part, Picture)}


def _write_together(out: Path, writers: Writers, left_over: set[str]) -> None:
    """Rename none of the files into place until all are whole, then remove what is left over."""
    try:
        with ExitStack() as renames:
            for name, write in writers.items():
                (out / name).parent.mkdir(parents=True, exist_ok=True)
                write(renames.enter_context(whole_file(out / name)))
        for name in left_over:
            (out / name).unlink(missing_ok=True)
    except OSError as error:
        raise RunError(
            f"{out}: the results cannot be written ({error}). Free some space, close any "
            "program that holds them open, or choose another folder with --out."
        ) from None
