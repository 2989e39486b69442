"""Discretisation uncertainties, from the values on the coarser grids of a grid study."""

from collections.abc import Callable

import numpy as np

from kazashio.energy.common.discretisation import uncertainty
from kazashio.energy.common.ratios import ratio_variables
from kazashio.energy.model import ModelOutput
from kazashio.output.report.charts import table_of
from kazashio.output.report.page import Section
from kazashio.results.coarser import RATIO, coarser_copies
from kazashio.results.store import Results

_YIELD_COLUMNS = {
    "mean_speed": "mean_speed_discretisation",
    "annual_energy_kwh": "annual_energy_discretisation_kwh",
}


class GridStudy:
    """Adds uncertainties to the results. It does nothing if they come from a single grid."""

    def __init__(self, results: Results, mast: str | None) -> None:
        self.coarser = coarser_copies(results)
        for copy in self.coarser:
            copy.variables |= ratio_variables(copy, mast)
        for name in ("point_speed_up", "point_ratio") if self.coarser else ():
            medium, coarse = (copy[name] for copy in self.coarser)
            results.variables[f"{name}_discretisation"] = results.variables[name]._replace(
                values=uncertainty(results[name], medium, coarse, RATIO),
                long_name=f"discretisation uncertainty of {name}",
            )

    def warnings(self) -> list[str]:
        if all(copy["converged"].all() for copy in self.coarser):
            return []
        return [
            "A coarser grid of the study did not converge; the uncertainties include its "
            "oscillation amplitude."
        ]

    def add_uncertainties(
        self, output: ModelOutput, section: Section, run: Callable[[Results], ModelOutput]
    ) -> None:
        if not self.coarser or "yield" not in output.tables:
            return
        table = output.tables["yield"]
        tables = [table, *(run(copy).tables["yield"] for copy in self.coarser)]
        for column, name in _YIELD_COLUMNS.items():
            fine, medium, coarse = (each[column].to_numpy(float) for each in tables)
            table.insert(
                list(table).index(column) + 1, name, uncertainty(fine, medium, coarse, RATIO)
            )
        fine, medium, coarse = (np.nansum(each["annual_energy_kwh"]) for each in tables)
        total = float(uncertainty(fine, medium, coarse, RATIO))
        output.summary["yield"]["annual_energy_discretisation_kwh"] = total
        section.headline += f" Its discretisation uncertainty is ±{total:,.0f} kWh."
        columns = {
            "name": ("Turbine", "s"),
            "mean_speed": ("Mean speed, m/s", ".2f"),
            "mean_speed_discretisation": ("±", ".2f"),
            "annual_energy_kwh": ("AEP, kWh", ",.0f"),
            "annual_energy_discretisation_kwh": ("±", ",.0f"),
        }
        section.parts.insert(
            1, table_of(table, columns, "The discretisation uncertainty, from three grids.")
        )
