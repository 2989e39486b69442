"""A farm's energy, from gross to net and P90, by turbine, month and sector."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from kazashio.energy.common.ratios import quotient
from kazashio.energy.common.time_weights import HOURS_A_YEAR
from kazashio.energy.wind.aep import exceeded_energy
from kazashio.energy.wind.air import STANDARD_DENSITY
from kazashio.energy.wind.climate import Wind
from kazashio.energy.wind.farm import Farm, Hub
from kazashio.energy.wind.keys import Losses, Uncertainties
from kazashio.energy.wind.statistics import fit_weibull, sector_centres, sector_of
from kazashio.energy.wind.turbines import Fleet


@dataclass
class _Split:
    """The year cut into parts, such as months, with each turbine's wind and energy in each."""

    column: str
    labels: np.ndarray
    part: np.ndarray
    """Of each wind."""
    share: np.ndarray
    rows: list[pd.DataFrame] = field(default_factory=list)

    def add(self, name: str, speed: np.ndarray, net_kw: np.ndarray) -> None:
        time, run, energy = (
            np.bincount(self.part, self.share * values, self.labels.size)
            for values in (1.0, speed, net_kw)
        )
        columns = {
            "name": name,
            self.column: self.labels,
            "hours": HOURS_A_YEAR * time,
            "mean_speed": quotient(run, time),
            "energy_kwh": HOURS_A_YEAR * energy,
        }
        self.rows.append(pd.DataFrame(columns))


def yield_tables(
    fleet: Fleet,
    farm: Farm,
    wind: Wind,
    sectors: int | None,
    losses: Losses,
    uncertainties: Uncertainties | None,
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """The tables and their totals. `sectors` is None for a climate with no directions."""
    kept = math.prod(1 - loss for loss in losses.model_dump().values())
    splits = _splits(wind, sectors)
    rows = []
    for name, hub in zip(fleet.names, farm.hubs(wind), strict=True):
        gross, waked = hub.gross_and_waked_kw()
        for split in splits.values():
            split.add(name, hub.free_speed, kept * waked)
        rows.append(
            {
                "mean_speed": wind.share @ hub.free_speed,
                "gross": HOURS_A_YEAR * wind.share @ gross,
                "waked": HOURS_A_YEAR * wind.share @ waked,
                "swing": kept * _swing(hub, wind, uncertainties),
                "air_density": np.nan if hub.density is None else wind.share @ hub.density,
            }
        )
    sums = pd.DataFrame(rows).assign(rated=fleet.rated_kw)
    table = pd.DataFrame([_figures(row, kept, uncertainties) for _, row in sums.iterrows()])
    table.insert(0, "name", fleet.names)
    table.insert(1, "mean_speed", sums["mean_speed"])
    table["height"] = [turbine.height for turbine in fleet.turbines]
    if wind.density is not None:
        table["air_density"] = sums["air_density"]

    # The turbines share their mast and their weather, so their errors add up and do not cancel.
    producing = sums.dropna(subset="gross")
    totals = {"turbines": len(producing), **_figures(producing.sum(), kept, uncertainties)}
    tables = {name: pd.concat(split.rows, ignore_index=True) for name, split in splits.items()}
    return {"yield": table, **tables}, totals


def _splits(wind: Wind, sectors: int | None) -> dict[str, _Split]:
    splits = {}
    if wind.month is not None:
        splits["yield_by_month"] = _Split("month", np.arange(1, 13), wind.month, wind.share)
    if sectors:
        sector = sector_of(wind.direction, sectors)
        splits["yield_by_sector"] = _Split("direction", sector_centres(sectors), sector, wind.share)
    return splits


def _swing(hub: Hub, wind: Wind, stated: Uncertainties | None) -> float:
    """The change of energy for one standard deviation of the speed."""
    deviation = math.hypot(stated.measurement, stated.long_term, stated.flow_model) if stated else 0
    if not deviation:
        return 0.0
    change = hub.power_kw(hub.speed * (1 + deviation)) - hub.power_kw(hub.speed * (1 - deviation))
    return float(HOURS_A_YEAR * wind.share @ change / 2)


def _figures(sums: pd.Series, kept: float, stated: Uncertainties | None) -> dict[str, float]:
    gross, waked, rated = (float(sums[key]) for key in ("gross", "waked", "rated"))
    net = kept * waked
    figures = {
        "annual_energy_kwh": net,
        "capacity_factor": net / (HOURS_A_YEAR * rated) if rated else math.nan,
        "gross_energy_kwh": gross,
        "wake_loss": (gross - waked) / abs(gross) if gross else 0.0,
        "stated_loss": 1 - kept,
        "net_energy_kwh": net,
    }
    if stated:
        deviation = math.hypot(sums["swing"], net * stated.power_curve, net * stated.losses)
        p90 = exceeded_energy(net, deviation) if math.isfinite(net) else math.nan
        figures |= {"p50_kwh": net, "p90_kwh": p90, "deviation_kwh": deviation}
    return figures | {"rated_power_kw": rated}


def climate_table(wind: Wind, sectors: int | None) -> pd.DataFrame:
    """A climate with no directions has one row."""
    if sectors is None:
        return pd.DataFrame([{"direction": np.nan, "frequency": 1.0, **climate_figures(wind)}])
    sector = sector_of(wind.direction, sectors)
    rows = []
    for number, direction in enumerate(sector_centres(sectors)):
        inside = sector == number
        frequency = wind.share[inside].sum()
        figures = climate_figures(wind.pick(inside)) if frequency else {}
        rows.append({"direction": direction, "frequency": frequency, **figures})
    return pd.DataFrame(rows)


def climate_figures(wind: Wind) -> dict[str, Any]:
    scale, shape = fit_weibull(wind.speed, share=wind.share)
    density = STANDARD_DENSITY if wind.density is None else wind.density
    return {
        "mean_speed": wind.mean_speed,
        "weibull_a": scale,
        "weibull_k": shape,
        "power_density_w_m2": float(wind.share @ (density * wind.speed**3) / 2),
    }
