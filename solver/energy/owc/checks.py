"""The geometry of [owc] at each tide level, and its checks against the sea states."""

import numpy as np

from kazashio.case.schema import Case
from kazashio.energy.common.ratios import quotient
from kazashio.energy.common.wording import counted
from kazashio.energy.owc import mesh
from kazashio.energy.owc.geometry import Flume, Ring
from kazashio.energy.owc.keys import Owc
from kazashio.energy.waves.dispersion import wavelength
from kazashio.energy.waves.keys import Waves
from kazashio.energy.waves.seas import Seas
from kazashio.errors import InputError

_MIN_DRAUGHT = 0.001  # m
_MAX_ENTRIES = 1.5e7  # about 2 GB while solving
_MAX_UNRESOLVED = 0.1  # a fraction of the wave power


def bodies_by_level(case: Case, owc: Owc) -> list[Ring | Flume | None]:
    """None where the lip is out of the water."""
    bodies = [_body(owc, level) for level in owc.tide_levels]
    if not any(bodies):
        cause = (
            f"the lip is exposed, so the chambers hold no air: a draught of {owc.draught:g} m "
            f"leaves it out of the water at a tide level of {max(owc.tide_levels):g} m"
        )
        raise InputError(case.file, "owc.draught", cause, "Give a deeper lip or a higher level.")
    return bodies


def _body(owc: Owc, level: float) -> Ring | Flume | None:
    depth, draught = owc.depth + level, owc.draught + level
    if draught < _MIN_DRAUGHT:
        return None
    if owc.length and owc.width:
        return Flume(owc.length, owc.width, depth, draught)
    assert owc.inner_radius and owc.outer_radius
    radii = owc.inner_radius, owc.outer_radius
    return Ring(
        *radii,
        depth,
        draught,
        chambers=owc.chambers,
        wall_length=owc.wall_length,
        panel_size=owc.panel_size,
    )


def require_adequate_mesh(case: Case, waves: Waves, ring: Ring, seas: Seas) -> None:
    size = mesh.panel_size(ring)
    if mesh.matrix_entries(ring) > _MAX_ENTRIES:
        cause = f"panels of {size:.3g} m make a mesh too large to solve"
        remedy = "Give larger panels, and check that all sizes are in metres."
        raise InputError(case.file, "owc.panel_size", cause, remedy)

    power = seas.band_power(ring.depth)
    too_short = (power * (seas.frequency * mesh.shortest_period(ring) > 1)).sum(axis=1)
    unresolved = np.nan_to_num(quotient(too_short, power.sum(axis=1)))
    worst = int(np.argmax(unresolved))
    # A few very short waves in a long record do not matter, but each listed wave does.
    is_irregular_record = waves.file and not seas.regular
    if is_irregular_record and seas.share @ too_short <= _MAX_UNRESOLVED * seas.share @ power.sum(
        axis=1
    ):
        return
    if unresolved[worst] > _MAX_UNRESOLVED:
        shortest = seas.energy_period.min() / (1 if seas.regular else 1.6)
        needed = 0.95 * wavelength(shortest, ring.depth) / mesh.PANELS_PER_WAVELENGTH
        cause = (
            f"the mesh is too coarse for waves with a period of {seas.period[worst]:g} s: panels "
            f"of {size:.3g} m resolve only periods over {mesh.shortest_period(ring):.3g} s"
        )
        remedy = f"Set panel_size to {needed:.2g} or less, or remove the short periods."
        raise InputError(case.file, "owc.panel_size", cause, remedy)


def dry_level_warnings(owc: Owc, bodies: list[Ring | Flume | None]) -> list[str]:
    dry = [f"{level:g}" for level, body in zip(owc.tide_levels, bodies, strict=True) if not body]
    if not dry:
        return []
    return [f"The lip is exposed at a tide level of {', '.join(dry)} m, which gives no power."]


def describe(body: Ring | Flume) -> str:
    water = f"lip {body.draught:g} m deep in {body.depth:g} m of water"
    if isinstance(body, Flume):
        return f"[owc]: a chamber {body.length:g} m long across a flume, {water}"
    copies, count = mesh.panels(body).corners.shape[:2]
    return (
        f"[owc]: a ring of {counted(body.chambers, 'chamber')}, {water}; "
        f"{copies * count:,} panels resolve periods over {mesh.shortest_period(body):.2g} s"
    )
