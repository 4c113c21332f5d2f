"""Sample inputs, and real networks from public archives."""

import json
from pathlib import Path

import networkx as nx
import pytest
import topohub

from symrel.errors import InputError
from symrel.reading import read, read_system
from tests.reading.samples import INPUTS

SHARED = Path(__file__).parents[3] / "shared"
CASES = SHARED / "cases" / "networks.json"
NEEDS_SHARED = pytest.mark.skipif(not CASES.exists(), reason="the real networks are not part of the project")


@pytest.mark.parametrize("name", ["bridge.paths", "bridge.cuts"])
def test_sample_systems(name):
    system = read_system(INPUTS / name)
    assert [system.names.of(mask) for mask in system.minimal_sets(1)] == [[1, 2], [3, 4], [1, 4, 5], [2, 3, 5]]


def test_the_misprint_in_rhies_second_case_is_named():
    with pytest.raises(InputError, match=r"link 8 leaves two nodes.*link 9 leaves no node"):
        read(INPUTS / "case2-as-printed.rafrc")


@pytest.mark.parametrize("key", ["sndlib/polska", "topozoo/Abilene", "gabriel/25/0"])
def test_topohub(write, key):
    data = topohub.get(key)
    graph = read(write(json.dumps(data)))
    assert nx.is_isomorphic(nx.Graph(graph), nx.Graph([(edge["source"], edge["target"]) for edge in data["edges"]]))
    assert list(graph) == [node["name"] for node in data["nodes"]]


@NEEDS_SHARED
def test_real_networks():
    for case in json.loads(CASES.read_text(encoding="utf-8")):
        graph = read(SHARED / "networks" / case["file"])
        assert (len(graph), graph.number_of_edges()) == (case["nodes"], case["links"]), case["file"]
        assert nx.has_path(graph, case["source"], case["target"])
        assert not graph.is_directed()
        assert all("p" not in data for _, _, data in graph.edges(data=True))


@NEEDS_SHARED
@pytest.mark.parametrize("name", ["Nsfcnet.gml", "Padi.gml"])
def test_disconnected_networks_keep_their_nodes(name):
    assert not nx.is_connected(read(SHARED / "networks" / name))
