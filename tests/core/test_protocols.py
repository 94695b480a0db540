"""What the core looks for on components and studies, and how a study changes a config."""

import attrs
import pandas as pd
import pytest

import coupler
from coupler import Changes, InputError, StudyTables
from coupler_interfaces import Fishing, StockSummary, Year

STOCK = {"use": "competition", "capacity": 100, "stocks": {"a": {"growth": 0.5, "biomass": 50}}}
FISHED = {"years": 2, "components": {"stock": STOCK, "fleet": {"use": "fixed-f", "f": 0.1}}}


def component(**members):
    def step(self, now: Year) -> Fishing:
        return Fishing(f=0.1)

    return attrs.frozen(type("Mine", (), {"step": step, **members}))


def check(plugin, cls):
    config = {"years": 1, "components": {"it": {"use": "mine"}}}
    return coupler.check(config, plugins=[plugin(mine=cls)], quiet=True)


@pytest.mark.parametrize(
    ("name", "value", "meant"),
    [
        ("cachable", False, "cacheable"),
        ("independent_member", True, "independent_members"),
        ("perpare", lambda self: None, "prepare"),
        ("Check", lambda self: None, "check"),
        ("byte_needed", lambda self: 1, "bytes_needed"),
    ],
)
def test_a_misspelt_member_is_refused(name, value, meant, plugin):
    """It would otherwise be ignored."""
    with pytest.raises(InputError, match=f'has "{name}"(?s:.*)Did you mean "{meant}"'):
        check(plugin, component(**{name: value}))


def test_a_similar_name_that_the_class_uses_is_its_own(plugin):
    """So is a member called `contents` that has another purpose."""
    cls = component(checks=(), contents=lambda self, x: x, count=lambda self: len(self.checks))
    assert "Phase" in check(plugin, cls)


def test_a_switch_that_is_a_method_is_refused(plugin):
    """A method is always true, whatever it would return."""
    with pytest.raises(InputError, match="always count as true"):
        check(plugin, component(cacheable=lambda self: False))


def test_a_misspelt_method_of_a_study_is_refused(plugin):
    """Its checks would otherwise never run."""
    cls = attrs.frozen(type("Mine", (), {"run": lambda *_: None, "chek": lambda *_: None}))
    with pytest.raises(InputError, match='Did you mean "check"'):
        coupler.check(FISHED | {"studies": {"s": {"use": "x"}}}, plugins=[plugin({"x": cls})])


@attrs.frozen(eq=False)
class Found(StudyTables):
    found: pd.DataFrame


@attrs.frozen
class AtF:
    f: float

    def run(self, experiment):
        changes = (
            Changes().fix("fleet", Fishing(f=self.f), phase="main").years("main", range(2001, 2004))
        )
        (summaries,) = experiment.trial(changes).recordings(StockSummary)
        experiment.keep(Found(pd.DataFrame({"f": [one.f.item() for one in summaries.values()]})))


def test_studies_change_a_config_and_are_found_by_their_tables(plugin, tmp_path):
    """Two of one kind each keep their own, also in a config without phases."""
    studies = {"low": {"use": "at-f", "f": 0.2}, "high": {"use": "at-f", "f": 0.4}}
    coupler.run(
        FISHED | {"studies": studies}, tmp_path, plugins=[plugin({"at-f": AtF})], quiet=True
    )
    kept = coupler.Results.open(tmp_path).kept(Found)
    assert kept["low"].found.f.tolist() == pytest.approx([0.2] * 3)
    assert kept["high"].found.f.tolist() == pytest.approx([0.4] * 3)


def test_two_studies_of_one_kind_each_get_a_section(tmp_path):
    """Neither overwrites the other's files."""
    msy = {"use": "msy", "f_step": 0.1, "relaxation": 1, "years": 1}
    studies = {"near": msy | {"max_f": 0.3}, "far": msy | {"max_f": 0.6}}
    results = coupler.run(FISHED | {"studies": studies}, tmp_path, quiet=True)
    assert [results.table(name).f.max() for name in ("msy_curves", "far_msy_curves")] == [0.3, 0.6]
    assert "Maximum sustainable yield (far)" in (tmp_path / "report.html").read_text("utf-8")


def test_null_gives_a_setting_its_default_again():
    """A trait gets the value of the species."""
    stock = {"use": "population", "individuals": None, "year_classes": None, "links": None}
    config = {"species": "gadoid", "years": 1, "seed": None, "variants": None}
    config["components"] = {"stock": stock, "fleet": {"use": "fixed-f"}}
    parameters = coupler.run(config, quiet=True).recordings(StockSummary)[0].parameters
    assert (parameters["individuals"], parameters["year_classes"]) == (50, 20)


def test_a_component_that_moved_keeps_its_old_full_name():
    """A config may have written the plugin before the name."""
    fleet = {"rule": {"use": "constant-catch", "tac": 1}, "fleet": {"use": "hcr:implementation"}}
    results = coupler.run(FISHED | {"components": {"stock": STOCK} | fleet}, quiet=True)
    assert results.table("stock").catch_t.tolist() == pytest.approx([1, 1])
