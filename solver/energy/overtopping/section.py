"""The report's section on overtopping: the worst load, each wave's, and the wind load."""

from kazashio.energy.model import ModelOutput
from kazashio.energy.overtopping import figures
from kazashio.output.report.charts import table_of
from kazashio.output.report.page import Section
from kazashio.results.store import Results

_LOAD_COLUMNS = {
    "period_s": ("Period, s", "g"),
    "height_m": ("Height, m", "g"),
    "distance_m": ("Distance, m", "g"),
    "u_max_m_s": ("Speed, m/s", ".2f"),
    "eta_m": ("Level, m", ".2f"),
    "total_kN": ("Force, kN", ".2f"),
    "moment_kNm": ("Moment, kN·m", ".2f"),
}
_WIND_COLUMNS = {
    "name": ("Part", "s"),
    "height_m": ("Height, m", ".2f"),
    "force_kN": ("Force, kN", ".3f"),
    "moment_kNm": ("Moment, kN·m", ".3f"),
}


def present(output: ModelOutput, results: Results) -> Section:
    loads, worst = output.tables["overtopping"], output.summary["overtopping"]
    wind = f"Wind of {worst['wind_speed']:g} m/s gives {worst['wind_moment_kNm']:.3g} kN·m."
    if worst["moment_kNm"] > 0:
        answer = (
            f"Overtopping gives a moment of up to {worst['moment_kNm']:.3g} kN·m, from the wave of "
            f"{worst['height_m']:g} m and {worst['period_s']:g} s at {worst['distance_m']:g} m "
            "from the edge."
        )
    else:
        answer = "None of the waves reaches the members."
    parts = (
        figures.load_curves(loads, worst),
        table_of(
            loads,
            _LOAD_COLUMNS,
            "The peak values of each wave on the crown. Moments are about the foot of the "
            "structure.",
        ),
        table_of(
            output.tables["wind_load"], _WIND_COLUMNS, "The wind load, without any wave load."
        ),
    )
    return Section("Overtopping", f"{answer} {wind}", list(parts))
