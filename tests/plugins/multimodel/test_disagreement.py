"""Widening where the simulators disagree, and what the report shows of it."""

from types import SimpleNamespace

import attrs
import numpy as np
import pytest

import coupler
from coupler_multimodel._analysis import _keep_outlook
from coupler_multimodel._disagreement import Estimates
from coupler_multimodel._kept import EnsembleTables
from coupler_multimodel._longterm import SOURCES, LongTerm
from coupler_multimodel._report import sections


@pytest.fixture(scope="module")
def apart(fit):
    """The first simulator is a factor of 20 from the others, on the first species alone."""
    shift = np.zeros((3, 3))
    shift[0, 0] = 3
    return fit.replace(individual_long_term=fit.individual_long_term + shift)


def test_with_equal_variances_the_excess_is_the_sample_variance_less_them():
    """It is never negative, and it is 0 for a species that one simulator alone has."""
    mean = np.array([[[0, 0.0, 5], [1, 0.1, np.nan], [5, 0.2, np.nan], [np.nan, 0, np.nan]]])
    excess = Estimates(mean, np.full(mean.shape, 0.5)).excess_variance()
    np.testing.assert_allclose(excess, [[np.var([0, 1, 5], ddof=1) - 0.5, 0, 0]], atol=1e-9)


def test_the_excess_finds_a_variance_that_was_added():
    generator = np.random.default_rng(1)
    variance = generator.uniform(0.01, 1, (200, 30, 1))
    mean = generator.normal(7, np.sqrt(variance + 2))
    assert Estimates(mean, variance).excess_variance().mean() == pytest.approx(2, rel=0.1)


def test_a_widened_interval_reaches_the_simulators_that_disagree(apart, tmp_path):
    """The setting of the risk study overrides the saved one."""
    apart.to_netcdf(tmp_path / "fit.nc")
    study = {"use": "multimodel-risk", "fit": str(tmp_path / "fit.nc")}
    runs = [
        coupler.run({"studies": {"s": study | {"widen": on}}}, quiet=True) for on in (False, True)
    ]
    plain, widened = (one.table("scenario_risk") for one in runs)
    before, after = (np.log(one.ssb_q95_t / one.ssb_q05_t) for one in (plain, widened))
    assert before[0] < 3 < after[0]
    assert after[1] < 1.2 * before[1]
    assert [[note.kind for note in one.notes] for one in runs] == [["warning"], ["note"]]


def test_the_widening_counts_as_structural_variance(apart):
    long_term = LongTerm(apart.replace(widen=np.array(True)))
    table = long_term.table(apart.reference_f[None], with_sources=True)
    total = sum(table[f"{source}_variance"] for source in SOURCES)
    assert table.structural_variance[0] > 0.9 * total[0]
    width = np.log(table.ssb_q95_t / table.ssb_q05_t)
    assert width[0] == pytest.approx(2 * 1.645 * np.sqrt(total[0]), rel=0.1)


def test_the_report_draws_each_simulator_where_it_has_the_species(fit, twin):
    kept = []
    _keep_outlook(SimpleNamespace(keep=kept.append), LongTerm(fit))
    found = [
        attrs.asdict(one, recurse=False, filter=lambda _, table: table is not None) for one in kept
    ]
    tables = EnsembleTables(**{name: table for one in found for name, table in one.items()})
    counts = tables.simulators_by_f.groupby("simulator").species.nunique().to_dict()
    assert counts == {k: len(one.species) for k, one in twin.evidence.simulators.items()}
    (drawn,) = (b for b in sections(tables)[0].blocks if getattr(b, "name", "") == "ssb_by_f")
    assert [len(panel.lines) for panel in drawn.figure.axes[:3]] == [5, 5, 4]
