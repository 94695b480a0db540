"""The multispecies size-spectrum model of Blanchard et al. (2014), with mizer's parameters."""

from coupler import hookimpl
from coupler_sizespectrum._model import SizeSpectrum

COUPLER_API = 1
COUPLER_TOPIC = "Food webs and ensembles"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"size-spectrum": SizeSpectrum}
