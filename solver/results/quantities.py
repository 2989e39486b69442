"""The names, units and meanings of what is read from the flow."""

QUANTITIES = {
    "speed": ("m s-1", "speed of the mean horizontal velocity"),
    "speed_up": ("1", "speed over the inflow's at the same height above ground"),
    "u": ("m s-1", "velocity to true east"),
    "v": ("m s-1", "velocity to true north"),
    "w": ("m s-1", "upward velocity"),
    "k": ("m2 s-2", "turbulent kinetic energy"),
    "turning": ("degree", "local direction less the inflow's, clockwise"),
    "inflow_angle": ("degree", "angle of the flow above the horizontal"),
    "turbulence_intensity": ("1", "sqrt(2k/3) over the speed"),
    "shear": ("1", "exponent of the power law across the rotor"),
    "veer": ("degree", "turning at the top of the rotor less that at its bottom"),
    "least_inflow_angle": ("degree", "least inflow angle across the rotor"),
    "greatest_inflow_angle": ("degree", "greatest inflow angle across the rotor"),
    "cup_speed": ("m s-1", "mean of the horizontal speed, as a cup anemometer reads it"),
    "scalar_speed": ("m s-1", "sqrt(|U|^2 + 2k), the speed that a person or a thermistor feels"),
    "separation": ("1", "1 if the flow runs backwards round the point or upwind of it"),
    "speed_uncertainty": ("m s-1", "standard error of the mean speed"),
    "resolved_k": ("m2 s-2", "the part of k that the grid resolves"),
    "undisturbed_speed": ("m s-1", "speed with no rotors in the flow"),
    "undisturbed_turning": ("degree", "turning with no rotors in the flow"),
    "elevation": ("m", "height of the free surface above the still water"),
    "undisturbed_elevation": ("m", "elevation of the surface with no rotors in the flow"),
    "axis": ("degree", "bearing in which the flow passes the rotor"),
    "thrust": ("N", "thrust"),
    "structure_drag": ("N", "drag of the nacelle and the support"),
    "torque": ("N m", "torque"),
    "power": ("W", "power"),
    "disk_speed": ("m s-1", "axial speed averaged over the rotor"),
    "free_speed": ("m s-1", "undisturbed axial speed averaged over the rotor"),
    "speed_share": ("1", "effective free-stream speed of the rotor over that when it is alone"),
    "thrust_coefficient": ("1", "thrust coefficient, by the undisturbed flow"),
    "power_coefficient": ("1", "power coefficient, by the undisturbed flow"),
    "inlet_power_coefficient": ("1", "power coefficient, by the widest section of the duct"),
    "deficit": ("1", "fraction of the undisturbed speed that is lost, over the rotor's area"),
    "swirl": ("m s-1", "mean speed round the axis, over the rotor's area"),
    "series_time": ("s", "time since averaging began"),
    "series_u": ("m s-1", "velocity to true east"),
    "series_v": ("m s-1", "velocity to true north"),
    "series_w": ("m s-1", "upward velocity"),
    "spectrum_frequency": ("Hz", "frequency"),
    "spectrum_along": ("m2 s-1", "power spectrum of the velocity along the inflow"),
    "spectrum_across": ("m2 s-1", "power spectrum of the velocity across the inflow"),
    "spectrum_up": ("m2 s-1", "power spectrum of the upward velocity"),
}

INFLOW = ("direction", "inflow_speed")
PLACE_DIMENSIONS = {
    "point": ("point",),
    "profile": ("point", "profile_height"),
    "map": ("height", "y", "x"),
    "surface": ("y", "x"),
    "rotor": ("rotor",),
    "wake": ("rotor", "wake_distance"),
}
_FURTHER_DIMENSIONS = {"series": ("sample",), "spectrum": ("band",)}
SOLVE_RECORDS = {
    "converged": ((), "1", "1 if the solve converged"),
    "iterations": ((), "1", "iterations or LES steps of the final solves of the domain and nests"),
    "seconds": ((), "s", "time of the whole solve, without compiling or writing"),
    "swing": ((), "1", "oscillation amplitude or LES standard error, over the inflow speed"),
    "standard_error": ((), "1", "largest standard error of a mean speed, over the inflow speed"),
    "standard_error_at_points": ((), "1", "the same at the points and turbines alone"),
    "inflow_roughness": ((), "m", "roughness length of the inflow profile"),
    "geostrophic_speed": ((), "m s-1", "speed above the boundary layer"),
    "max_mixing_length": ((), "m", "limit of the mixing length"),
    "discharge": ((), "m3 s-1", "volume flux through the inlet"),
    "froude_number": ((), "1", "greatest Froude number of the mean flow over the depth"),
    "level_drop": ((), "m", "mean level of the water at the inlet, less that at the outlet"),
    "head_loss": ((), "m", "total head at the inlet, less that at the outlet"),
    "farm_level_drop": ((), "m", "the part of the level drop that the rotors cause"),
    "farm_head_loss": ((), "m", "the part of the head loss that the rotors cause"),
    "check_iteration": (("check",), "1", "iteration of each convergence check"),
    "check_change": (("check",), "1", "largest change of speed since the last check"),
}


def describe(name: str) -> tuple[tuple[str, ...], str, str]:
    """The dimensions beside the inflow's, the units and the long name of a reading."""
    if name in SOLVE_RECORDS:
        return SOLVE_RECORDS[name]
    place, _, quantity = name.partition("_")
    further = _FURTHER_DIMENSIONS.get(quantity.partition("_")[0], ())
    return PLACE_DIMENSIONS[place] + further, *QUANTITIES[quantity]
