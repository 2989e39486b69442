"""[[masts]]: each measured wind predicted from each other one, to show the site model's error."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kazashio.case.schema import Case
from kazashio.energy.common.points import require_known_height
from kazashio.energy.common.ratios import SpeedRatios, ratios_at
from kazashio.energy.common.time_weights import seconds_covered
from kazashio.energy.masts.comparison import compare
from kazashio.energy.masts.section import present
from kazashio.energy.model import EnergyModel, ModelOutput, PreparedModel
from kazashio.energy.wind import source_checks
from kazashio.energy.wind.climate import MastClimate, Wind, wind_from
from kazashio.energy.wind.flow_checks import speed_up_at
from kazashio.energy.wind.machine import Machine
from kazashio.energy.wind.sources import Source, read_source, require_wind_climate
from kazashio.energy.wind.turbines import read_fleet
from kazashio.errors import InputError
from kazashio.inputs.climate.record import Record
from kazashio.results.store import Results
from kazashio.results.tables import has_flow

_ALL_OTHERS = "all other masts"
_NOTABLE_ERROR = 0.1


class _Trial(NamedTuple):
    target: Source
    source: Source
    method: str
    """A grid's way to the height; empty for a mast."""
    measured: Wind
    given: Wind
    shared_hours: float


def prepare(case: Case) -> PreparedModel:
    if not case.masts:
        return PreparedModel()
    climate = read_source(case, require_wind_climate(case, "masts"), "climate")
    masts = [read_source(case, mast, f"masts[{n}]") for n, mast in enumerate(case.masts, 1)]
    prepared = PreparedModel()
    for mast in masts:
        require_known_height(case, climate.point, mast.point.height, f"{mast.key}.at")
        prepared.files += mast.files
        prepared.lines.append(source_checks.describe(mast, wind_from(mast.climate)))
        prepared.warnings += source_checks.reading_warnings(mast)
    trials = list(_trials([climate, *masts]))
    if not trials:
        cause = "these and the climate are all wind grids, so nothing measured can test them"
        raise InputError(case.file, "masts", cause, "Add a mast's own record.")
    prepared.warnings += dict.fromkeys(filter(None, map(_period_warning, trials)))
    machine = next(filter(None, read_fleet(case).machines), None)
    prepared.run = partial(_run, trials, machine)
    return prepared


def _trials(sources: list[Source]) -> Iterator[_Trial]:
    for target in sources:
        for source in sources:
            if source is target or target.by_method:
                continue
            variants: dict[str, MastClimate] = {**source.by_method} or {"": source.climate}
            for method, climate in variants.items():
                winds = _in_shared_time(target, replace(source, climate=climate))
                yield _Trial(target, source, method, *winds)


def _in_shared_time(first: Source, second: Source) -> tuple[Wind, Wind, float]:
    """Both winds while both were measured, and those hours. With no such time, both whole."""
    winds = wind_from(first.climate), wind_from(second.climate)
    if not (isinstance(first.climate, Record) and isinstance(second.climate, Record)):
        return *winds, np.nan
    ahead = 0.0
    if first.utc_offset is not None and second.utc_offset is not None:
        ahead = first.utc_offset - second.utc_offset
    times = first.climate.time, second.climate.time + np.timedelta64(round(3600 * ahead), "s")
    shared = _covered(*times), _covered(*times[::-1])
    if not (shared[0].any() and shared[1].any()):
        return *winds, 0.0
    hours = seconds_covered(times[0])[shared[0]].sum() / 3600
    return winds[0].pick(shared[0]), winds[1].pick(shared[1]), hours


def _covered(time: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Which times lie in the spans that the other record's rows stand for."""
    second, stamps = (each.astype("datetime64[s]").astype(np.int64) for each in (time, other))
    nearest = np.searchsorted((stamps[1:] + stamps[:-1]) / 2, second)
    return np.abs(second - stamps[nearest]) <= seconds_covered(other)[nearest] / 2


def _period_warning(trial: _Trial) -> str | None:
    pair = " and ".join(sorted((trial.target.name, trial.source.name)))
    if trial.shared_hours == 0:
        return (
            f"{pair} share no time, so they are compared whole, and their error includes the "
            "difference in the weather."
        )
    offsets = trial.target.utc_offset, trial.source.utc_offset
    if trial.shared_hours > 0 and offsets.count(None) == 1:
        key = (trial.target, trial.source)[offsets.index(None)].key
        return f"{pair} are taken to be on one clock. If they are not, set {key}.utc_offset."
    return None


def _run(trials: list[_Trial], machine: Machine | None, results: Results) -> ModelOutput:
    rows, comparisons = [], []
    for trial in trials:
        here, there = trial.source.point.name, trial.target.point.name
        if has_flow(results):
            speed_up_at(results, here, f"{trial.source.key}.at")
        ratios = ratios_at(results, here, [there])
        ratios = SpeedRatios(ratios.direction, ratios.ratio[:, 0])
        comparisons.append(compare(trial.measured, trial.given, ratios, machine))
        source = f"grid at {here}, {trial.method}" if trial.method else here
        row = {"name": there, "predicted_from": source, "shared_hours": trial.shared_hours}
        rows.append(row | comparisons[-1].figures)
    table = pd.DataFrame(rows)
    among_masts = table[[not trial.method for trial in trials]]
    summary = {"masts": _errors(among_masts)} if len(among_masts) else {}
    return ModelOutput(
        tables={"masts": pd.concat([table, *_from_all_others(among_masts)], ignore_index=True)},
        summary=summary,
        warnings=_error_warnings(among_masts),
        for_report={"comparisons": comparisons},
    )


def _from_all_others(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The mean of a mast's errors. Its pairs may differ in their periods, so speeds have none."""
    for name, rows in table.groupby("name", sort=False):
        if len(rows) > 1:
            errors = rows[["speed_error", "energy_error"]].mean()
            yield pd.DataFrame([{"name": name, "predicted_from": _ALL_OTHERS, **errors}])


def _errors(table: pd.DataFrame) -> dict[str, Any]:
    return {
        "pairs": len(table),
        "rms_speed_error": float(np.sqrt((table["speed_error"] ** 2).mean())),
        "worst_speed_error": float(table["speed_error"].abs().max()),
        "rms_energy_error": float(np.sqrt((table["energy_error"] ** 2).mean())),
    }


def _error_warnings(table: pd.DataFrame) -> list[str]:
    if not table["speed_error"].abs().max() > _NOTABLE_ERROR:
        return []
    worst = table.loc[table["speed_error"].abs().idxmax()]
    return [
        f'The mean speed at "{worst["name"]}" is predicted from "{worst["predicted_from"]}" with '
        f"an error of {worst['speed_error']:+.0%}. Expect as much at the turbines: check the "
        "masts' places, heights and vanes, the roughness, and the grid."
    ]


MASTS = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("masts",),
    pictures=("masts.png",),
)
