import pytest

from symrel.errors import InputError
from symrel.reading import read, read_system
from symrel.reading.routes import read_routes
from tests.reading.samples import INPUTS, load


def paths(system):
    return [system.names.of(mask) for mask in system.minimal_sets(1)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("x.paths", "1 2\n\n# next\n3 # alone\n"),
        ("x.PATHS", "1;2\r\n3;\r\n;\r\n"),
        ("x.paths", "{1, 2}, {3}"),
        ("x.paths", "[\n[1, 2],\n[3]\n]"),
        ("x.paths", "P1 = {1, 2}\nP2: 3"),
        ("x.cuts", "1\t3\n2\t3\n"),
        ("x.txt", "Minimal cut sets:\n1, 3\n2, 3\n"),
        ("x.txt", "paths\n1 2\n3\n"),
        ("x.bool", "1 & 2 | 3"),
        ("x.txt", "# a comment, with a comma\n(1 and 2)\nor 3\n"),
        ("x", "atleast(2, 1, 2) | 3"),
    ],
)
def test_systems(write, name, text):
    assert paths(read_system(write(text, name))) == [[3], [1, 2]]


@pytest.mark.parametrize(
    "text", ["pump A, valve\npump B\n", '"pump A" valve\n"pump B"\n', "['pump A', 'valve']\n['pump B']"]
)
def test_names_with_spaces(write, text):
    assert paths(read_system(write(text), format="paths")) == [["pump B"], ["pump A", "valve"]]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("x.paths", "# nothing", "no paths"),
        ("x.paths", "cuts\n1 2", "line 1: the heading says 'cuts'"),
        ("x.paths", "1, 2\n3 4", "line 2: '3 4' could be one name or several"),
        ("x.paths", '1,2\t"3', "line 1.*quotation mark"),
        ("x.paths", "1 -> 2", "line 1: '->' is no name"),
        ("x.cuts", "{1, 2}\n{}", "line 2: the set is empty"),
        ("x.cuts", "{1, 2\n3}", "line 1.*brackets"),
        ("x.txt", "{1, 2}\n{3}", "--input-format paths"),
        ("x.bool", "# one\na &\n& b", "line 3"),
        ("x.txt", "1 2\n2 3\n", "reads as a network"),
    ],
)
def test_bad_systems(write, name, text, message):
    with pytest.raises(InputError, match=message):
        read_system(write(text, name))


def test_a_system_is_no_network():
    with pytest.raises(InputError, match="read_system"):
        read(INPUTS / "bridge.paths")
    with pytest.raises(InputError, match="no directions"):
        load(INPUTS / "bridge.paths", directed=True)


@pytest.mark.parametrize(
    "text", ["1 2\n# spare\nL3 1\n", "1, 2\nL3, 1", '[[1, 2], ["L3", "1"]]', '{"routes": [[1, 2], ["L3", 1]]}']
)
def test_routes(write, text):
    assert read_routes(write(text)) == {"routes": [[1, 2], ["L3", 1]]}


@pytest.mark.parametrize(
    "text", ["VP 1: 2 1\nB: 3", '{"VP 1": [2, 1], "B": [3]}', '{"virtual_paths": {"VP 1": [2, 1], "B": [3]}}']
)
def test_virtual_paths(write, text):
    assert read_routes(write(text)) == {"virtual_paths": {"VP 1": [2, 1], "B": [3]}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A: 1\n2", "line 2: name every list"),
        ("A: 1\nA: 2", "line 2.*twice"),
        ("A:", "line 1.*no links"),
        ("[[1], 2]", "route 2"),
        ("# none", "no routes"),
    ],
)
def test_bad_routes(write, text, message):
    with pytest.raises(InputError, match=message):
        read_routes(write(text))
