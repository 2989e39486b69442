"""The fluid, its inflow profile and any initial field."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

from kazashio.case.flow import FLUIDS, NAMED_PROFILES
from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.flow.constants import COEFFICIENTS, FP_SHAPE, KAPPA, KEpsilonCoefficients
from kazashio.flow.ekman_layer import Coriolis
from kazashio.flow.inflow import InflowProfile, tabulated_speed
from kazashio.flow.open_channel import ChannelProfile
from kazashio.flow.settings import Fluid, GridPlan
from kazashio.flow.stability import NEUTRAL, Stability
from kazashio.grid.layout import Rotation
from kazashio.inputs.climate.profile import read_profile
from kazashio.plan.defaults import steady_model_of
from kazashio.rotors.design import Rotor

CURRENT = 2.0  # m/s, where the case gives no speed
_FAR_WEAKER = 0.75  # than the turbulence of a smooth bed
_ROUGHNESS_STEPS = 30
# Limits of ln(1 + z/z₀). Beyond the second, z₀ underflows. The Ekman layer's nodes grow with it.
_ROUGHEST, _SMOOTHEST, _SMOOTHEST_COLUMN = 0.1, 700, 60


def _viscosity(case: Case) -> float:
    return case.flow.viscosity or FLUIDS[case.flow.fluid].viscosity


def with_default_profile(case: Case) -> Case:
    """It is uniform in a flume: where a key needs that, or the turbulence is not the bed's."""
    inflow = case.inflow
    of_uniform = [key for key in ("mixing_length", "turbulence_decay") if getattr(inflow, key)]
    if "profile" not in inflow.model_fields_set and (of_uniform or _is_too_calm_for_a_bed(case)):
        return case.model_copy(update={"inflow": inflow.model_copy(update={"profile": "uniform"})})
    if of_uniform and inflow.profile != "uniform":
        cause = "it is for a uniform inflow, whose turbulence no shear makes"
        remedy = 'Set inflow.profile = "uniform", or leave it out.'
        raise InputError(case.file, f"inflow.{of_uniform[0]}", cause, remedy)
    return case


def _is_too_calm_for_a_bed(case: Case) -> bool:
    """In air, weak turbulence comes from stability instead."""
    inflow, domain, stated = case.inflow, case.domain, case.inflow.model_fields_set
    depth = case.site.depth or (domain.size or domain.levels or [0])[-1]
    has_bed = {"roughness", "terrain"} & case.site.model_fields_set or case.boundaries.ground
    if not (case.is_water and inflow.turbulence_intensity and depth) or has_bed:
        return False
    profile = InflowProfile(
        "uniform",
        inflow.speed[0] if "speed" in stated else CURRENT,
        inflow.height if "height" in stated else min(inflow.height, depth / 2),
        roughness=math.nan,
        coefficients=COEFFICIENTS["atmospheric"],
        intensity=inflow.turbulence_intensity,
        depth=depth,
        viscosity=_viscosity(case),
    )
    return profile.weakness < _FAR_WEAKER


def fluid_of(case: Case, profile: InflowProfile, relief: float) -> Fluid:
    flow = case.flow
    assert flow.density
    viscosity = _viscosity(case)
    if flow.reynolds:
        length = relief or profile.height
        viscosity = float(profile.speed_at(np.array(length))) * length / flow.reynolds
    return Fluid(flow.density, viscosity, keeps_reynolds_number=bool(flow.reynolds))


def intensity_sets_roughness(case: Case) -> bool:
    stated = case.inflow.turbulence_intensity and "roughness" not in case.site.model_fields_set
    return bool(stated) and case.inflow.profile == "log"


def profile_of(
    case: Case,
    domain: GridPlan,
    rotors: Sequence[Rotor],
    coefficients: KEpsilonCoefficients,
    coriolis: Coriolis | None,
) -> tuple[InflowProfile, tuple[float, ...]]:
    """Under a roughness map, each direction then takes the roughness that lies upwind.

    Of several stability classes, this is the profile of neutral air.
    """
    inflow, stated = case.inflow, case.inflow.model_fields_set
    intensity = inflow.turbulence_intensity
    height = inflow.height if "height" in stated else min(inflow.height, domain.layout.height / 2)
    if "height" not in stated and (inflow.profile == "uniform" or coriolis) and case.turbines:
        height = float(np.mean([turbine.height for turbine in case.turbines]))
    roughness = domain.cover.upwind_roughness(domain.layout, Rotation(domain.layout.centre))
    speeds = (CURRENT,) if case.is_water and "speed" not in stated else inflow.speed
    depth = domain.layout.height if case.is_water else np.inf
    first, *others = inflow.obukhov_lengths
    profile = InflowProfile(
        inflow.profile,
        speeds[0],
        height,
        roughness,
        coefficients,
        inflow.exponent,
        intensity,
        depth,
        NEUTRAL if others else Stability(first),
        coriolis,
        inflow.mixing_length,
        inflow.turbulence_decay,
        _viscosity(case),
    )
    if case.is_water and inflow.profile == "log":
        model = steady_model_of(case) if case.flow.model == "les" else case.flow.model
        f_0 = FP_SHAPE if model == "k-epsilon-fp" else 1.0
        profile = ChannelProfile(**vars(profile), f_0=f_0)
    if intensity_sets_roughness(case):
        profile = replace(profile, roughness=_roughness_for_intensity(profile))
        if abs(_natural_intensity(profile) / (intensity or 1) - 1) > 0.01:
            cause = f"no roughness gives this at {height:g} m in such air"
            remedy = "Give site.roughness in its place."
            raise InputError(case.file, "inflow.turbulence_intensity", cause, remedy)
    if others:  # each class has its own turbulence
        profile = replace(profile, intensity=None)
    if inflow.profile in NAMED_PROFILES:
        if "speed" not in stated and len(rotors) > 1:
            speeds = _speeds_for_wakes(profile, rotors[0]) or speeds
        return replace(profile, speed=speeds[0]), speeds
    table = read_profile(Path(inflow.profile), inflow)
    height = height if "height" in stated else min(height, float(table.height[-1]))
    if "speed" not in stated:
        speeds = (float(tabulated_speed(table, roughness, np.array(height))),)
    return replace(profile, shape=table, speed=speeds[0], height=height), speeds


def _natural_intensity(profile: InflowProfile) -> float:
    return replace(profile, intensity=None).intensity_at(profile.height)


def _roughness_for_intensity(profile: InflowProfile) -> float:
    """In neutral air, 1/intensity is proportional to ln(1 + z/z₀), and the first step is exact."""
    assert profile.intensity
    slope, logarithm = KAPPA * math.sqrt(2 / 3) / profile.c_mu**0.25, 0.0
    if isinstance(profile, ChannelProfile):
        slope *= math.sqrt(profile.k_factor(profile.height))
    shortfall = 1 / profile.intensity
    smoothest = _SMOOTHEST_COLUMN if profile.coriolis else _SMOOTHEST
    for _ in range(_ROUGHNESS_STEPS):
        logarithm = min(max(logarithm + slope * shortfall, _ROUGHEST), smoothest)
        profile = replace(profile, roughness=profile.height / math.expm1(logarithm))
        shortfall = 1 / (profile.intensity or 1) - 1 / _natural_intensity(profile)
        if abs(shortfall) < 1e-3:
            break
    return profile.roughness


def _speeds_for_wakes(profile: InflowProfile, rotor: Rotor) -> tuple[float, ...]:
    """Those between which the thrust curve is nearly straight; none for a constant C_T."""
    curve = rotor.design.thrust
    if curve is None or np.ptp(curve.values) < 0.05 * curve.values.max():
        return ()
    peak = int(curve.values.argmax())
    falling = np.minimum.accumulate(curve.values[peak:]) / curve.values[peak]
    at_hub = np.interp([-0.98, -0.85, -0.55, -0.3], -falling, curve.speed[peak:])
    at_hub = np.maximum(at_hub, curve.speed[0] * 1.2)
    scale = profile.speed / float(profile.speed_at(np.array(rotor.height)))
    return tuple(np.unique((scale * at_hub).round(2)).tolist())


def warnings_on(case: Case, profile: InflowProfile) -> list[str]:
    if not isinstance(profile.shape, str):
        return list(profile.shape.warnings)
    if (
        profile.shape != "log"
        or not case.inflow.turbulence_intensity
        or intensity_sets_roughness(case)
    ):
        return []
    if profile.coriolis or profile.intensity is None:
        return [
            "inflow.turbulence_intensity is not used: with the Coriolis force or several stability "
            "classes, site.roughness sets the turbulence. Leave one out."
        ]
    matching = _roughness_for_intensity(profile)
    if 0.5 < matching / profile.roughness < 2:
        return []
    return [
        f"inflow.turbulence_intensity corresponds to a roughness of {matching:.2g} m, not "
        f"{profile.roughness:.2g} m, so it will drift along the flow. Leave one out."
    ]


def files_of(case: Case) -> list[Path]:
    table = [] if case.inflow.profile in NAMED_PROFILES else [Path(case.inflow.profile)]
    return table + ([case.flow.initial] if case.flow.initial else [])


def check_initial_field(case: Case, domain: GridPlan) -> None:
    if case.flow.initial is None:
        return
    nx, ny, nz = domain.layout.cells
    remedy = (
        f"Give an HDF5 file with a dataset `velocity` of {nx} × {nz} × {ny} × 3 finite numbers."
    )
    try:
        with h5py.File(case.flow.initial) as file:
            velocity = file["velocity"]
            if velocity.shape != (nx, nz, ny, 3):
                cause = f"its shape, {velocity.shape}, is not the grid's"
                raise InputError(case.flow.initial, "velocity", cause, remedy)
            if not all(np.isfinite(plane).all() for plane in velocity):
                raise InputError(case.flow.initial, "velocity", "it holds NaN or infinity", remedy)
    except (OSError, KeyError, TypeError, AttributeError):
        raise InputError(
            case.flow.initial, None, "no velocity can be read from it", remedy
        ) from None
