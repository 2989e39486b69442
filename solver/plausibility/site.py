"""The keys of the site, against what real ground is like."""

from collections.abc import Iterator

from kazashio.plausibility.facts import CaseFacts

_ROUGHEST = {False: 3.0, True: 0.5}  # m: a city centre, and a bed of boulders or reef


def roughness(facts: CaseFacts) -> Iterator[str]:
    length = facts.case.site.roughness
    if isinstance(length, int | float) and length > _ROUGHEST[facts.case.is_water]:
        yield (
            f"site.roughness is {length:g} m, which is rougher than any real surface. Give the "
            "roughness length in metres, which is about a tenth of the height of the obstacles."
        )
