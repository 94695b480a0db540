import json
from pathlib import Path

import attrs
import jsonschema
import pytest
import yaml

import coupler
from coupler import InputError
from coupler._config.reading import read_file
from coupler._config.structure import plain
from coupler_interfaces import Fishing, StockSummary, Year


def parameters(results, phase="forecast", **which):
    return results.recordings(StockSummary, phase=phase, **which)[0].parameters


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("use: toy-sea", "use: toy-see", ["toy.yaml:4:", 'Did you mean "toy-sea"?']),
        ("toy-sea}", "toy-sea, strenght: 1}", ["toy.yaml:4:", 'Did you mean "strength"?']),
        ("toy-sea}", "toy-sea, strength: 2}", ["toy.yaml:4: sea.strength: 2 is out", "at most 1"]),
        ("toy-sea}", "toy-sea, strength: '0,5'}", ["toy.yaml:4:", "decimal point"]),
        ("toy-sea}", "toy-sea, strength: nan}", ["toy.yaml:4:", "Give a number"]),
        ("toy-sea}", "toy-sea, file: toys.p}", ["toy.yaml:4:", 'Did you mean "toys.py"?']),
        ("toy-sea}", "toy-sea, record: [frames]}", ["toy.yaml:4:", 'no output "frames"']),
        (
            "toy-fleet}",
            "toy-fleet, inputs: {lats: stock}}",
            ["toy.yaml:7:", 'Did you mean "last"?'],
        ),
        (
            "toy-fleet}",
            "toy-fleet, inputs: {last: stok}}",
            ["toy.yaml:7:", 'Did you mean "stock"?'],
        ),
        ("species: minnow", "species: minow", ["toy.yaml:2:", 'Did you mean "minnow"?']),
        ("species: minnow", "specie: minnow", ["toy.yaml:2:", 'Did you mean "species"?']),
        ("species: minnow", "seed: 1", ["toy.yaml:8: stock.fertility", "Name a species"]),
        ("species: minnow", "species: {use: minnow, fertilty: 2}", ['Did you mean "fertility"?']),
        ("members: 5", "members: 2.5", ["toy.yaml:14: phases.forecast.members", "whole number"]),
        ("1971-1974", "1974-1971", ["toy.yaml:11:", "such as 1990-2004"]),
        ("1971-1974", "1974", ['"1974-1974" for that year']),
        ("[sea, larvae]", "[sea, larva]", ["toy.yaml:11:", 'Did you mean "larvae"?']),
        ("  drift: ", "  ../drift: ", ["toy.yaml:11:", "cannot be the name of a phase"]),
        ("  drift: ", "  tables: ", ["toy.yaml:11:", "reserved"]),
        ("members: 5", "set: {seed: 2}", ["toy.yaml:14:", 'a phase cannot set "seed"']),
    ],
)
def test_a_mistake_gets_its_line_cause_and_remedy(toy, cli, old, new, expected):
    """The command exits with 2 and makes no run folder."""
    toy.write_text(toy.read_text().replace(old, new))
    result = cli("run", toy)
    assert result.exit_code == 2
    assert all(part in result.stderr for part in expected), result.stderr
    assert not Path("runs").exists()


def test_set_takes_dotted_keys_and_paths_from_the_working_directory(toy, cli, monkeypatch):
    """A path in --set is not relative to the config."""
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    Path("factor.txt").write_text("0")
    changes = ["sea.file=factor.txt", "forecast.members=2", "stock.weight.b=9", "seed=7"]
    assert cli("run", toy, *(f"--set={one}" for one in changes)).exit_code == 0
    results = coupler.Results.open("runs/toy")
    assert not results["drift/larvae.transport"].transport[:, 1, 0].any()
    assert results.phases()[-1].members == 2
    assert parameters(results)["weight"] == {"a": 1, "b": 9}


def test_a_setting_that_a_phase_sets_again_is_warned_of(toy):
    """Otherwise the user would think that it had acted everywhere."""
    toy.write_text(toy.read_text().replace("members: 5", "set: {fleet.f: 1}"))
    (warning,) = [n for n in coupler.run(toy, set={"fleet.f": 2}).notes if n.kind == "warning"]
    assert 'no effect in phase "forecast"' in warning.text


def test_traits_come_from_the_species_unless_set(toy):
    """The component beats the config's species block, which beats the species."""
    Path("own.yaml").write_text("use: minnow\nfertility: 3")
    cases = [({}, 8), ({"species.fertility": 2}, 2), ({"species": "own.yaml"}, 3)]
    cases += [({"stock.species": "guppy"}, 20), ({"species.fertility": 2, "stock.fertility": 1}, 1)]
    for changes, fertility in cases:
        assert parameters(coupler.run(toy, set=changes, quiet=True))["fertility"] == fertility


def test_a_config_extends_another_from_that_ones_folder(toy):
    """It changes single keys and removes parts, and the parent's paths stay the parent's."""
    Path("sub").mkdir()
    Path("sub/child.yaml").write_text(
        "extends: ../toy.yaml\ncomponents: {stock: {fertility: 4}, update: null}\n"
        "phases: {forecast: {years: 2}}"
    )
    results = coupler.run("sub/child.yaml", quiet=True)
    assert parameters(results)["fertility"] == 4
    assert results.phases()[-1] == coupler.Phase("forecast", range(1992, 1994), 5)
    assert "reanalysis/update.stock_state" not in results


def test_a_config_cannot_extend_itself(toy):
    """The loop is named instead of followed."""
    toy.write_text("extends: toy.yaml\n")
    with pytest.raises(InputError, match="extends itself"):
        coupler.check(toy)


def test_the_saved_config_is_complete_and_runs_from_anywhere(toy, bits, monkeypatch):
    """It has the defaults, and gives the same bits, even where a variant swaps the species."""
    Path("factor.txt").write_text("0.5")
    changes = {"variants": {"a": {"sea.file": "factor.txt"}, "b": {"species": "guppy"}}}
    first = coupler.run(toy, "first", set=changes, quiet=True)
    saved = yaml.safe_load(Path("first/config.yaml").read_text())
    assert saved["components"]["fleet"] == {"use": "toy-fleet", "f": 0.2}
    assert saved["species"]["fertility"] == 8
    monkeypatch.chdir("first")
    second = coupler.run("config.yaml", cache=False, quiet=True)
    assert all(bits(first, variant) == bits(second, variant) for variant in "ab")


def test_the_schema_accepts_every_shipped_config_and_catches_a_typo(cli):
    """An independent validator reads it."""
    validator = jsonschema.Draft7Validator(json.loads(cli("schema").stdout))
    validator.check_schema(validator.schema)
    for path in (Path(__file__).parents[2] / "configs").glob("*.yaml"):
        validator.validate(plain(read_file(path)))
    assert validator.is_valid({"components": {"a": {"use": "command", "timeout": 1}}})
    assert not validator.is_valid({"components": {"a": {"use": "command", "timeot": 1}}})


def test_a_dotted_key_does_not_take_the_species_from_a_component(toy):
    """Its other traits would fall back to their defaults."""
    with pytest.raises(InputError, match="no species of its own"):
        coupler.check(toy, set={"stock.species.fertility": 3})


@attrs.frozen
class Band:
    low: float = 0.0
    high: float = 1.0


@attrs.frozen
class Quota:
    by_area: dict[str, float] = coupler.parameter(attrs.Factory(lambda: {"a": 1.0, "b": 2.0}))
    band: Band = coupler.parameter(Band(high=9.0))

    def step(self, now: Year) -> Fishing:
        return Fishing(f=sum(self.by_area.values()) + self.band.low + self.band.high)


def test_a_dotted_key_keeps_the_rest_of_a_default(toy, plugin):
    """So a variant gives the same from the config and from the filled config.yaml."""
    config = {
        "years": 1,
        "components": {"quota": {"use": "quota"}},
        "variants": {
            "more": {"quota.by_area.a": 5, "quota.band.low": 3},
            "whole": {"quota": {"by_area": {"a": 5}}, "quota.band.low": 3},
        },
    }
    for source, out in ((config, "first"), ("first/config.yaml", "again")):
        results = coupler.run(source, out, plugins=[plugin(quota=Quota)], quiet=True)
        assert [one.last.f for one in results.recordings(Fishing)] == [5 + 2 + 3 + 9, 5 + 3 + 9]


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ({"sweep": {"fleet.f": [1, 2]}, "forecast.set.fleet.f": 3}, True),
        ({"variants": {"a": {"fleet.f": 1}}, "forecast.set.fleet.f": 3}, True),
        ({"sweep": {"fleet.f": [1, 2]}, "fleet.f": 3}, True),
        ({"sweep": {"fleet.f": [1, 2]}, "spinup.set.fleet.f": 3}, False),
        ({"variants": {"a": {"other": {"use": "toy-sea"}, "other.strength": 0}}}, False),
    ],
)
def test_a_variant_or_sweep_that_is_hidden_or_hides_is_warned_of(toy, changes, warned):
    """A sweep of F that the forecast sets again would compare nothing."""
    notes = coupler.run(toy, set=changes, quiet=True).notes
    assert any("has no effect" in note.text for note in notes) == warned


FORECAST_WITH_UPDATE = {"forecast.run": ["climate", "fleet", "update", "stock"]}


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"forecast.set.update.to": 3}, 'in phase "forecast", where "update" does not run'),
        ({"forecast.set.update.to": 3, "variants": {"a": {}, "b": FORECAST_WITH_UPDATE}}, None),
        ({"variants": {"a": {}, "b": {"fleet.f": 0.2}}}, '"b" is the same run as "a"'),
        ({"variants": {"a": {}, "b": {"links": "offline"}}}, None),
    ],
)
def test_a_setting_that_nothing_uses_is_warned_of(toy, changes, warning):
    """Otherwise a user would conclude that the setting does not matter."""
    notes = coupler.run(toy, set=changes, quiet=True).notes
    warnings = [note.text for note in notes if note.kind == "warning"]
    assert [warning in text for text in warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"variants": {"a": {"extends": "sandeel"}}}, '"extends" cannot be changed here'),
        ({"variants": {"high": {"seed": 2}, "High": {"seed": 3}}}, "differ only in case"),
        ({"Fleet": {"use": "toy-fleet"}}, "differ only in case"),
        ({"known_until": 1988}, 'as it was in 1989, which is after "known_until"'),
    ],
)
def test_settings_that_would_be_lost_are_refused(toy, changes, fault):
    """Each would do nothing, share files with another on Windows, or hide a record."""
    with pytest.raises(InputError, match=fault):
        coupler.check(toy, set=changes)
