"""Lesser sandeel in the North Sea, after Christensen et al. (2012)."""

from coupler import Species
from coupler_species.sandeel import habitat, larvae, stock, survey

SANDEEL = Species(
    "sandeel",
    "Lesser sandeel (Ammodytes marinus) in the North Sea, after Christensen et al. (2012).",
    habitat.TRAITS | larvae.TRAITS | stock.TRAITS | survey.TRAITS,
)

SPECIES = (
    SANDEEL,
    Species(
        "north-sea-sandeel",
        "Sandeel with selectivity and chance, fitted to ICES's catches and biomass up to 2004.",
        {**SANDEEL.traits, **stock.IMPROVED},
    ),
    Species(
        "paper-sandeel",
        "Sandeel with the two-year cycle, fitted as in Appendix A5 of Christensen et al. (2012).",
        {**SANDEEL.traits, **stock.AS_IN_PAPER},
    ),
)
