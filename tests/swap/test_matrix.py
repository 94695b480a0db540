"""Every installed stock model works with every tool, or `check` says why it cannot."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

import coupler
from coupler.testing import check_stock_model
from coupler_interfaces import StockSummary

matrix = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("matrix.py"))))
MODELS, TOOLS = matrix.giving(StockSummary), matrix.tools()
pytestmark = pytest.mark.slow
#: These fit something, which takes long for every model.
FITS = ("study `multimodel`", "study `calibration`")
#: What a model may lack. Any other refusal is a fault.
GOOD_REASONS = ("has no youngest age", "has no weights at age", "has no cells", 'needs "ssb"')


@pytest.mark.parametrize("use", MODELS)
def test_a_stock_model_keeps_the_interface(use):
    """Its state can be read, scaled and filtered, and it takes both F and a catch."""
    check_stock_model(matrix.model(use).config, set={"past.years": "2001-2002", "past.members": 4})


@pytest.mark.parametrize(
    "tool", [pytest.param(name, marks=[pytest.mark.exhaustive] * (name in FITS)) for name in TOOLS]
)
@pytest.mark.parametrize("use", MODELS)
def test_a_pair_gives_the_right_outcome_or_is_refused(use, tool):
    """A refusal names the model, and something that the model lacks."""
    cell = TOOLS[tool](matrix.model(use))
    config = next(cell)
    if (cause := matrix.refusal(config)) is not None:
        assert f'"stock" ({use})' in cause
        assert any(reason in cause for reason in GOOD_REASONS), cause
    else:
        with pytest.raises(StopIteration):
            cell.send(coupler.run(config, quiet=True))


def test_the_manual_shows_todays_matrix():
    """To write it again, run matrix.py."""
    assert matrix.GENERATED.search(matrix.PAGE.read_text("utf-8"))[0] == matrix.table()
