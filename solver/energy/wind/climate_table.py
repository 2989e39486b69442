"""wind_climate.csv: the mast's wind by sector, with its Weibull fit."""

from typing import Any

import numpy as np
import pandas as pd

from kazashio.energy.wind.air import STANDARD_DENSITY
from kazashio.energy.wind.climate import Wind
from kazashio.energy.wind.statistics import fit_weibull, sector_centres, sector_of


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
