"""The species that come with coupler."""

from coupler import Species, hookimpl
from coupler_species import gadoid, pelagic, plaice
from coupler_species.sandeel import SANDEEL

COUPLER_API = 1
COUPLER_TOPIC = "Stock models and species"


@hookimpl
def coupler_species() -> list[Species]:
    return [SANDEEL, *gadoid.SPECIES, *pelagic.SPECIES, *plaice.SPECIES]
