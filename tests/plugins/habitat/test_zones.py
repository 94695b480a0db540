"""Roles, quality and zones of cells, and the connectivity between zones."""

import numpy as np
import pytest
from scipy.sparse import csr_array

import coupler
from coupler_habitat import HabitatTable, HabitatZones
from coupler_habitat._connectivity import zone_measures

BOX = "2 53, 6 53, 6 55, 2 55"


def from_table(saved, text, **settings):
    return coupler.build(HabitatTable, file=str(saved(text)), **settings).step()


@pytest.mark.parametrize(
    "text",
    [
        "lon,lat,role\n1,54,Spawning + feeding\n2,54,nursery\n",
        "lon;lat;spawning;nursery;feeding\n1;54;TRUE;FALSE;yes\n2;54;0;1;no\n",
    ],
)
def test_roles_are_listed_or_ticked(saved, text):
    habitat = from_table(saved, text)
    assert [habitat.serves(role).tolist() for role in habitat.roles] == [[1, 0], [0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lon,lat,role\n1,54,nursry\n", 'Did you mean "nursery"'),
        ("lon,lat,nursery\n1,54,0.4\n", "neither yes nor no"),
        ("lon,lat,role\n1,54,nursery\n", "role spawning"),
        ("lon,lat,role,eggs\n1,54,nursery,3\n2,54,spawning,1\n", "do not spawn here"),
    ],
)
def test_doubtful_roles_are_refused(saved, text, words):
    with pytest.raises(coupler.InputError, match=words):
        from_table(saved, text)


def test_zones_take_cells_by_outline_and_depth_in_their_order():
    zones = {
        "shallows": {"outline": BOX, "depths": [0, 30], "roles": "nursery", "quality": 2},
        "rest": {"outline": BOX, "roles": ["spawning", "feeding"]},
    }
    habitat = coupler.build(HabitatZones, zones=zones).step()
    assert np.array_equal(habitat.nursery, habitat.depth < 30)
    assert np.array_equal(habitat.room, habitat.size * np.where(habitat.nursery, 2, 1))
    assert np.array_equal(habitat.eggs > 0, ~habitat.nursery)


def test_zones_label_the_cells_of_a_table_and_share_out_the_eggs(saved):
    zones = {"in": {"outline": BOX, "egg_production": 3}, "out": {"egg_production": 1}}
    cells = "lon,lat\n3,54\n4,54\n8,54\n"
    assert from_table(saved, cells, zones=zones).eggs == pytest.approx([3 / 8, 3 / 8, 1 / 4])
    with pytest.raises(coupler.InputError, match="1 cells lie in no zone"):
        from_table(saved, cells, zones={"in": zones["in"]})


def test_retention_and_self_recruitment_of_two_zones(saved):
    """Zone a spawns three times the eggs of b."""
    habitat = from_table(saved, "lon,lat,zone,eggs\n1,54,a,3\n2,54,b,1\n")
    transport = csr_array([[0.2, 0.3], [0.1, 0.4]])
    table = zone_measures(transport, transport, habitat)
    assert table["local_retention"].tolist() == pytest.approx([0.2, 0.4])
    assert table["self_recruitment"].tolist() == pytest.approx([0.6 / 0.9, 0.4 / 0.7])
    root = 0.5 + np.sqrt(0.01 + 0.3 * 0.3)
    assert table["share_of_network_growth"][0] == pytest.approx((root - 0.4) / (2 * root - 1))
