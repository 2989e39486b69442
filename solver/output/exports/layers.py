"""The maps of the results as stacks of named bands, for the raster formats."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kazashio.output.report.wording import fluid_terms
from kazashio.results.store import Results, Variable

_BY_DIRECTION = ("speed_up", "turbulence_intensity", "inflow_angle", "speed_uncertainty")


class ExportLayer(NamedTuple):
    quantity: str
    height: float | None
    """Above the ground, where the layer has one height."""
    bands: list[str]
    values: np.ndarray
    """[band, y, x], from the south-west."""
    units: str
    long_name: str

    @property
    def name(self) -> str:
        return self.quantity if self.height is None else f"{self.quantity}_{self.height:g}m"


def flow_layers(results: Results) -> Iterator[ExportLayer]:
    """A band for each direction, at the first inflow speed."""
    bands = [
        f"{fluid_terms(results).preposition} {direction:g}°" for direction in results["direction"]
    ]
    for quantity in _BY_DIRECTION:
        if variable := results.variables.get(f"map_{quantity}"):
            for level, height in enumerate(results["height"].tolist()):
                yield _layer(quantity, height, bands, variable.values[:, 0, level], variable)


def model_layers(results: Results) -> Iterator[ExportLayer]:
    """Whatever maps the energy models have added."""
    for name, variable in results.variables.items():
        if not (name.startswith("map_") and variable.dims[-2:] == ("y", "x")):
            continue
        quantity, values = name.removeprefix("map_"), variable.values
        match variable.dims[:-2]:
            case ():
                yield _layer(quantity, None, [variable.long_name], values[None], variable)
            case ("height",):
                for height, band in zip(results["height"].tolist(), values, strict=True):
                    yield _layer(quantity, height, [variable.long_name], band[None], variable)
            case (dimension,):
                yield _layer(quantity, None, list(map(str, results[dimension])), values, variable)


def terrain_layer(results: Results) -> ExportLayer:
    variable = results.variables["terrain"]
    return _layer("terrain", None, [variable.long_name], variable.values[None], variable)


def _layer(
    quantity: str, height: float | None, bands: list[str], values: np.ndarray, like: Variable
) -> ExportLayer:
    return ExportLayer(quantity, height, bands, values, like.units, like.long_name)
