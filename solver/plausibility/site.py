"""The site and the positions on it, against what real ones are like."""

from collections.abc import Iterator

from kazashio.energy.common.wording import quoted_names
from kazashio.plausibility.facts import CaseFacts

_ROUGHEST = {False: 3.0, True: 0.5}  # m: a city centre, and a bed of boulders or reef


def roughness(facts: CaseFacts) -> Iterator[str]:
    length = facts.case.site.roughness
    if isinstance(length, int | float) and length > _ROUGHEST[facts.case.is_water]:
        yield (
            f"site.roughness is {length:g} m, which is rougher than any real surface. Give the "
            "roughness length in metres, which is about a tenth of the height of the obstacles."
        )


def overlapping_rotors(facts: CaseFacts) -> Iterator[str]:
    """A layout in degrees or kilometres, read as metres, puts a whole farm on one tower."""
    turbines = facts.case.turbines
    if len(turbines) < 2:
        return
    from scipy.spatial import KDTree

    hubs = [(*facts.places.get(one.name, one.at)[:2], one.height) for one in turbines]
    gaps = KDTree(hubs).query(hubs, 2)[0][:, 1]
    close = [
        turbine.name
        for turbine, gap in zip(turbines, gaps, strict=True)
        if 0 < gap < (turbine.diameter or turbine.height / 10) / 4
    ]
    if close:
        yield (
            f"The rotors of {quoted_names(close)} overlap. If their positions are in degrees or "
            'kilometres, head the columns "longitude, latitude" or "x (km), y (km)".'
        )
