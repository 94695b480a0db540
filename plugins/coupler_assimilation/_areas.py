"""Makes sure that observations are about the stock that is modelled."""

from __future__ import annotations

from coupler import InputError, warn
from coupler_interfaces import Habitat, Observation

_NAME_THE_AREAS = 'Name the areas in the assessment\'s "stocks" or "area".'


def require_shared_area(assessed: list[str], habitat: Habitat) -> None:
    """Refuse before the run what `check_areas` could refuse only after the phases before it."""
    if not set(assessed) & set(habitat.area):
        raise InputError(
            f"the assessment is of {', '.join(list(dict.fromkeys(assessed))[:12])}, but the "
            f"habitat's areas are {', '.join(habitat.area)}.",
            f'{_NAME_THE_AREAS} If it is of other fish, add "inputs: {{habitat: none}}" to it.',
        )


def check_areas(
    name: str, observed: list[str], observation: Observation, habitat: Habitat | None, setting: str
) -> None:
    """Refuse a quantity whose `observed` areas would leave it without any effect."""
    if not observed:
        items = zip(observation.quantity, observation.ages, strict=True)
        held = ", ".join(dict.fromkeys(one + " by age" * int(age >= 0) for one, age in items))
        raise InputError(
            f"the observations hold no {name}.", f"They hold: {held}.", parameter=setting
        )
    if habitat is None:
        return
    if unknown := [area for area in dict.fromkeys(observed) if area not in habitat.area]:
        cause = (
            f"{name} is observed for {', '.join(unknown[:12])}, but the habitat's areas "
            f"are {', '.join(habitat.area)}."
        )
        if set(unknown) == set(observed):
            raise InputError(cause, _NAME_THE_AREAS)
        warn(f"{cause} Those observations are not used.")
