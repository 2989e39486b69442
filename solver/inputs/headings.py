"""What the heading of a column says: which quantity, in which unit."""

import re
import unicodedata
from dataclasses import dataclass

from kazashio.inputs import units

# quantity: (its names, once the words of FILLER are gone; the units that it may come in)
QUANTITIES: dict[str, tuple[str, dict[str, float]]] = {
    "time": ("time timestamp datetime dateandtime", dict.fromkeys(["utc", "gmt", "local"], 1.0)),
    "date": ("date", {}),
    "speed": ("speed windspeed ws wspd spd velocity u v", units.SPEED),
    "speed from": ("speedfrom speedlower fromspeed binfrom", units.SPEED),
    "speed to": ("speedto speedupper tospeed binto", units.SPEED),
    "direction": ("direction winddirection directionfrom dir winddir wd wdir", units.ANGLE),
    "hours": ("hours hrs duration hoursperyear", units.HOURS),
    "frequency": ("frequency freq probability share", units.SHARE),
    "power": ("power poweroutput output p", units.POWER_KW),
    "height": ("height heightaboveground z", units.LENGTH),
    "k": ("k tke", units.ENERGY_PER_MASS),
    "epsilon": ("epsilon eps ε dissipation", units.DISSIPATION),
}
NAMES = {name: quantity for quantity, (names, _) in QUANTITIES.items() for name in names.split()}
FILLER = {"wind", "mean", "average", "avg", "hub", "electrical"}
BRACKETS = re.compile(r"[(\[{](.*)[)\]}]")
SENSOR_HEIGHT = re.compile(r"(?:(?<![a-z])at[ _]*|@ *)?(?<![\w.^/-])\d+(?:\.\d+)? ?m(?![a-z/])")


@dataclass(frozen=True)
class Heading:
    text: str
    quantity: str | None
    """A key of QUANTITIES, or None for a column that we have no use for."""
    unit: str
    """As a `unit_key`; "" where none is stated."""


def parse_heading(text: str) -> Heading:
    """Understands "speed (m/s)", "Wind Speed [kn]", "mean_speed_m_s" and "speed at 20 m, mph"."""
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().replace("_", " ")
    plain = SENSOR_HEIGHT.sub(" ", plain)
    bracketed = BRACKETS.search(plain)
    words = re.findall(
        r"[^\W_]+|[%°]", BRACKETS.sub(" ", plain).replace("−", "-").replace("-1", "")
    )
    words = [word for word in words if word not in FILLER]
    for length in range(min(len(words), 3), 0, -1):
        quantity = NAMES.get("".join(words[:length]))
        if quantity is None:
            continue
        suffix = units.unit_key(" ".join(word for word in words[length:] if word != "in"))
        # Any other word after the name makes it something else: "speed sd", "power coefficient".
        if not suffix or suffix in QUANTITIES[quantity][1]:
            return Heading(
                text, quantity, suffix or units.unit_key(bracketed[1] if bracketed else "")
            )
    return Heading(text, None, "")


def is_unit(text: str) -> bool:
    key = units.unit_key(text)
    return any(key in known for _, known in QUANTITIES.values())
