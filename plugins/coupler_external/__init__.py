"""Components whose work is done outside coupler: programs, BMI models and files."""

from coupler import hookimpl
from coupler_external._bmi import BmiModel
from coupler_external._command import Command
from coupler_external._recorded import Recorded
from coupler_external._transport_file import TransportFile

COUPLER_API = 1
COUPLER_TOPIC = "Your own programs"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {
        "bmi": BmiModel,
        "command": Command,
        "recorded": Recorded,
        "transport-file": TransportFile,
    }
