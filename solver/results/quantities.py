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
}
MAP_QUANTITIES = ("speed", "speed_up", "turning", "inflow_angle", "turbulence_intensity")

INFLOW = ("direction", "inflow_speed")
PLACE_DIMENSIONS = {
    "point": ("point",),
    "profile": ("point", "profile_height"),
    "map": ("height", "y", "x"),
}
SOLVE_RECORDS = {
    "converged": ((), "1", "1 if the solve settled"),
    "iterations": ((), "1", "iterations on the full grid"),
    "seconds": ((), "s", "time of the whole solve, without compiling or writing"),
    "swing": ((), "1", "largest swing of speed about the stored average, over the inflow's"),
    "check_iteration": (("check",), "1", "iteration of each convergence check"),
    "check_change": (("check",), "1", "largest change of speed since the last check"),
}


def describe(name: str) -> tuple[tuple[str, ...], str, str]:
    """The dimensions beside the inflow's, the units and the long name of a reading."""
    if name in SOLVE_RECORDS:
        return SOLVE_RECORDS[name]
    place, _, quantity = name.partition("_")
    return PLACE_DIMENSIONS[place], *QUANTITIES[quantity]
