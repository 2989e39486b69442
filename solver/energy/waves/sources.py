"""Reading and checking [waves], and converting it to the sea states at one structure."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from kazashio.case.schema import Case
from kazashio.energy.common.files import digest_of
from kazashio.energy.waves.dispersion import breaking_height, wave_number
from kazashio.energy.waves.keys import Waves
from kazashio.energy.waves.seas import Seas, all_combinations, seas_from
from kazashio.energy.waves.spectra import ratio_to_peak_period
from kazashio.errors import InputError
from kazashio.inputs.waves.climate import read_wave_climate
from kazashio.inputs.waves.sea_states import WaveClimate
from kazashio.inputs.waves.sea_tables import SWAN_TABLE


def waves_of(case: Case, table: str) -> Waves:
    if case.waves is None:
        remedy = "Add [waves] with heights and periods, or with a file."
        raise InputError(case.file, table, "there are no waves for it", remedy)
    return case.waves


def climate_of(case: Case, waves: Waves) -> WaveClimate:
    """The listed waves or those of the file, with the case's keys for periods and directions."""
    if waves.file is None:
        listed = all_combinations(waves.heights, waves.periods, waves.directions or 0.0)
        return replace(listed, period_kind=waves.period_kind)

    climate = _read_once(waves, digest_of(waves.file))
    if climate.density is not None and waves.spectrum:
        cause = f"{waves.file.name} holds measured spectra"
        raise InputError(case.file, "waves.spectrum", cause, "Remove this key.")
    if waves.period_kind and climate.period_kind not in (None, waves.period_kind):
        cause = f"{waves.file.name} gives the {climate.period_kind} period"
        raise InputError(case.file, "waves.period_kind", cause, "Remove this key.")
    climate = replace(climate, period_kind=waves.period_kind or climate.period_kind)
    if waves.directions:
        if len(waves.directions) > 1:
            cause = "a file's waves can be given only one direction"
            raise InputError(case.file, "waves.directions", cause, "Keep one, or remove this key.")
        return replace(climate, direction=np.full(len(climate.height), waves.directions[0]))
    if climate.layout != SWAN_TABLE or climate.direction is None:
        return climate
    # Cartesian is where the waves go to, anticlockwise from east.
    conventions = {"nautical": climate.direction, "cartesian": (270 - climate.direction) % 360}
    return replace(climate, direction=conventions.get(waves.swan_directions or ""))


@lru_cache(maxsize=1)
def _read_once(waves: Waves, digest: bytes) -> WaveClimate:
    """Cached, because every model at sea reads this file. `digest` changes if the file does."""
    assert waves.file
    return read_wave_climate(waves.file, reading=waves)


def seas_at(case: Case, table: str, depth: float) -> tuple[Seas, list[str]]:
    """The sea states shoaled to `depth`, and warnings.

    A listed wave that breaks is an error. Waves from a file are lowered to the breaking limit.
    """
    waves = waves_of(case, table)
    seas = seas_from(
        climate_of(case, waves), spectrum=waves.shape, peak_enhancement=waves.peak_enhancement
    )
    if waves.depth:
        seas = seas.shoaled(depth, waves.depth)
    highest = _breaking_limit(seas, depth)
    breaks = seas.hm0 > highest
    if not breaks.any():
        return seas, []
    if waves.file is None:
        first = int(np.argmax(breaks))
        most = seas.height[first] * highest[first] / seas.hm0[first]
        where = f"in {depth:g} m of water" if np.isfinite(depth) else "even in deep water"
        cause = (
            f"waves {seas.height[first]:g} m high with a period of {seas.period[first]:g} s break "
            f"{where}, where the limit is {most:.3g} m"
        )
        remedy = "Lower the height or remove the period: each height is combined with every period."
        raise InputError(case.file, "waves.heights", cause, remedy)
    lowered = seas.variance * (highest / np.maximum(seas.hm0, highest))[:, None] ** 2
    where = f"At a depth of {depth:g} m" if np.isfinite(depth) else "Even in deep water"
    warning = (
        f"{where}, {breaks.sum():,} of the sea states break "
        f"({seas.share[breaks].sum():.1%} of the time). They are lowered to the breaking limit."
    )
    return replace(seas, variance=lowered), [warning]


def _breaking_limit(seas: Seas, depth: float) -> np.ndarray:
    if seas.regular:
        return breaking_height(seas.period, depth)
    # Miche's form for the Hm0 of a saturated sea: 0.63 of the depth in shallow water.
    number = wave_number(seas.energy_period / ratio_to_peak_period("energy"), depth)
    return 0.1 * 2 * np.pi / number * np.tanh(number * depth)
