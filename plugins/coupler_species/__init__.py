"""The species that come with coupler."""

from coupler import Species, hookimpl
from coupler_species import gadoid, pelagic, plaice, sandeel

COUPLER_API = 1
COUPLER_TOPIC = "Stock models and species"


@hookimpl
def coupler_species() -> list[Species]:
    return [*sandeel.SPECIES, *gadoid.SPECIES, *pelagic.SPECIES, *plaice.SPECIES]
