"""Production models: biomass without ages or sizes."""

from coupler import hookimpl
from coupler_production._competition import Competition
from coupler_production._surplus import SurplusProduction

COUPLER_API = 1
COUPLER_TOPIC = "Stock models and species"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"competition": Competition, "surplus-production": SurplusProduction}
