"""Units as people spell them, and the factor that converts each to the standard unit."""

import math
import re
import unicodedata


def unit_key(spelling: str) -> str:
    """One key for "m/s", "M_S", "m s-1" and "m·s⁻¹"."""
    text = unicodedata.normalize("NFKC", spelling.replace("º", "°")).casefold().replace("−", "-")
    return re.sub(r"\bper\b|-1\b|[\W_]", "", text.replace("°", "deg").replace("%", "percent"))


def _by_spelling(factors: dict[str, float]) -> dict[str, float]:
    return {key: factor for keys, factor in factors.items() for key in keys.split()}


SPEED = _by_spelling(
    {
        "ms mps msec metressecond meterssecond metresecond metersecond": 1.0,
        "metrespersecond meterspersecond": 1.0,
        "kn kt kts knot knots": 1852 / 3600,
        "mph mih mileshour milesperhour": 0.44704,
        "kmh kph kmph kmhr": 1 / 3.6,
        "01ms dms": 0.1,
        "cms cmsec": 0.01,
        "mms": 0.001,
        "fts fps": 0.3048,
    }
)
LENGTH = _by_spelling(
    {
        "m metre metres meter meters magl masl": 1.0,
        "dm": 0.1,
        "cm centimetre centimetres centimeter centimeters": 0.01,
        "mm": 0.001,
        "km": 1000.0,
        "ft foot feet internationalfoot": 0.3048,
        "ussurveyfoot ussurveyfeet ftus usft footus": 1200 / 3937,
    }
)
POWER_KW = _by_spelling(
    {"w watt watts": 0.001, "kw kilowatt kilowatts": 1.0, "mw megawatts": 1000.0}
)
ANGLE = _by_spelling(
    {
        "deg degs degree degrees degn degt degtrue degreetrue degreestrue true grad 度 16方位": 1.0,
        "degm degmag degmagnetic degreesmagnetic": 1.0,
        "10sdeg": 10.0,
        "rad radians": 180 / math.pi,
    }
)
HOURS = _by_spelling(
    {"h hr hrs hour hours hyr hyear ha": 1.0, "min minutes": 1 / 60, "d days": 24.0}
)
SECONDS = _by_spelling({"s sec secs second seconds": 1.0})
DURATION = SECONDS | _by_spelling({"ms": 1e-3, "min minutes": 60.0, "h hours": 3600.0})
FRACTION = _by_spelling(
    {"percent pct fraction permille": 1.0}
)  # the scale is detected from the sum
ENERGY_PER_MASS = _by_spelling({"m2s2 jkg": 1.0})
DISSIPATION = _by_spelling({"m2s3 wkg": 1.0})
PRESSURE = _by_spelling(
    {
        "pa": 1.0,
        "hpa mb mbar millibar millibars": 100.0,
        "kpa": 1000.0,
        "bar": 1e5,
        "atm": 101325.0,
        "inhg": 3386.389,
        "mmhg": 133.322,
    }
)
# Degrees of each scale in kelvins, and what it reads at 0 °C.
TEMPERATURE = _by_spelling(
    {"c degc degreec degreesc celsius celcius k degk kelvin": 1.0, "01c 01degc": 0.1}
) | _by_spelling({"f degf degreef degreesf fahrenheit": 5 / 9})
FREEZING = _by_spelling({"k degk kelvin": 273.15, "f degf degreef degreesf fahrenheit": 32.0})


def metres_in(name: str, usual: float = 1.0) -> float:
    """Of the unit that ends a name such as "height_ft" or "z0 (cm)", or `usual` if none does."""
    return LENGTH.get(unit_key(re.split(r"[_ (\[]", name)[-1]), usual)
