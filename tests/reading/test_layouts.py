"""Edge lists and matrices, and telling them from each other and from tables."""

import itertools
import random

import pytest

from symrel.errors import InputError
from symrel.reading import read
from tests.reading.samples import is_bridge, links, load, notes

NUMBERED = "0 1\n1 3\n0 2\n2 3\n1 2\n"
ENTRIES = ["0,0.9,0.7,0", "0.9,0,0.5,0.8", "0.7,0.5,0,0.6", "0,0.8,0.6,0"]
LABELLED = "".join(f"{label},{row}\n" for label, row in zip("sabt", ENTRIES, strict=True))


@pytest.mark.parametrize("counts", ["", "4 5\n", "4\n5\n", "4\n", "5\n", "# a comment\n\n4 5\n", "4 4 5\n", "Bridge\n"])
def test_count_lines(write, counts):
    loaded = load(write(counts + NUMBERED))
    assert (loaded.format, len(loaded.content), loaded.content.number_of_edges()) == ("edgelist", 4, 5)
    assert bool(loaded.notes) == bool(counts)


def test_a_first_link_that_could_be_counts(write):
    assert read(write("4 5\n" + NUMBERED), header=False).number_of_edges() == 6
    path = write("6 5\n" + NUMBERED)
    with pytest.raises(InputError, match=r"line 1.*--no-header.*--header"):
        read(path)
    assert sorted(read(path, header=True)) == list("012345")
    assert sorted(read(path, header=False)) == list("012356")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b\nb c # spare\n", [("a", "b"), ("b", "c")]),
        ("u v\nv w\n", [("u", "v"), ("v", "w")]),
        ("a,b\nc,d\n", [("a", "b"), ("c", "d")]),
        ("s t\n", [("s", "t")]),
        ("node1,node2\nnode2,node3\n", [("node1", "node2"), ("node2", "node3")]),
        ("New York,Los Angeles\nLos Angeles,San Jose\n", [("Los Angeles", "New York"), ("Los Angeles", "San Jose")]),
        ('"New York" Boston 3\nBoston Salem\n', [("Boston", "New York"), ("Boston", "Salem")]),
        ("s a 0,9\na t 0,8\n", [("a", "s"), ("a", "t")]),
        ("s -> a\na -> t\n", [("s", "a"), ("a", "t")]),
        ("s -- a\na -- t\n", [("a", "s"), ("a", "t")]),
        ("s|a\na|t\n", [("a", "s"), ("a", "t")]),
        ("1 2 0.9\n2 3 0.8\n1 3 0.7\n", [("1", "2"), ("2", "3"), ("1", "3")]),
        ("1 2 3\n2 3 5\n3 1 4\n", [("1", "2"), ("2", "3"), ("1", "3")]),
        ("s 1 5\n1 t 4\ns 2 3\n2 t 1\n", [("1", "s"), ("1", "t"), ("2", "s"), ("2", "t")]),
        ("# FromNodeId\tToNodeId\n1\t2\n2\t3\n", [("1", "2"), ("2", "3")]),
    ],
)
def test_edge_lists(write, text, expected):
    assert links(read(write(text))) == expected


def test_a_third_column_is_a_probability_only_when_named(write):
    path = write("s a 0.9\na t 0.8\ns b 0.7\nb t 0.6\na b 0.5\n")
    assert links(read(path), "p")[0] == ("a", "s", None)
    assert "ignored link column '3'" in notes(read(path))
    assert is_bridge(read(path, columns={"p": 3}))


def test_ends_by_number(write):
    path = write("L1,s,a\nL2,a,t\n")
    with pytest.raises(InputError, match="--column source=1"):
        read(path)
    assert links(read(path, columns={"name": 1, "source": 2, "target": 3}), "name") == [
        ("a", "s", "L1"),
        ("a", "t", "L2"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        ",s,a,b,t\n" + LABELLED,
        "Availabilities\n\nfrom/to,S,A,B,T\n" + LABELLED,
        ("s,a,b,t\n" + LABELLED).replace(",", " "),
        (",s,a,b,t\n" + LABELLED).replace(",", ";").replace(".", ","),
        ",s,a,b,t\n" + "".join(reversed(LABELLED.splitlines(True))),
        ",s,a,b,t\ns,-,90%,70%\na,90%,-,50%,80%\nb,70%,50%,-,60%\nt,,80%,60%,-\n",
        ",s,a,b,t\ns,1,0.9,0.7,0\na,0.9,1,0.5,0.8\nb,0.7,0.5,1,0.6\nt,0,0.8,0.6,1\n",
        ",s,a,b,t,Remarks\n" + LABELLED.replace("\n", ",checked\n"),
        "s,a,b,t\n" + "".join(f"{row},{label}\n" for label, row in zip("sabt", ENTRIES, strict=True)),
        "s,a,b,t\n" + "\n".join(ENTRIES),
        LABELLED,
    ],
)
def test_labelled_matrices(write, text):
    loaded = load(write(text, "matrix.csv"))
    assert loaded.format == "matrix"
    assert is_bridge(loaded.content)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 1 0\n1 0 1\n0 1 0\n", [("1", "2", None), ("2", "3", None)]),
        ("3\n0 1 0\n1 0 1\n0 1 0\n", [("1", "2", None), ("2", "3", None)]),
        ("0 25 0\n25 0 0.5\n0 0.5 0\n", [("1", "2", None), ("2", "3", None)]),
        ("0.0e+00 5.0e-01\n5.0e-01 0.0e+00\n", [("1", "2", 0.5)]),
        ("0 0.5\n0.25 0\n", [("1", "2", 0.5), ("2", "1", 0.25)]),
        (",0,1\n0,0,1\n1,1,0\n", [("0", "1", None)]),
    ],
)
def test_numbered_matrices(write, text, expected):
    assert links(read(write(text)), "p") == expected


def test_what_a_matrix_holds_can_be_named(write):
    path = write(",s,t\ns,0,0.5\nt,0.5,0\n")
    assert links(read(path, columns={"capacity": "entry"}), "p", "capacity") == [("s", "t", None, 0.5)]
    assert links(read(path, directed=True), "p") == [("s", "t", 0.5), ("t", "s", 0.5)]
    assert links(read(write("0 1\n1 0\n"), format="matrix")) == [("1", "2")]


def test_half_a_matrix_is_ambiguous(write):
    path = write(",s,a,t\ns,,0.9\na,,,0.8\nt\n")
    with pytest.raises(InputError, match=r"triangle.*--undirected.*--directed"):
        read(path)
    assert links(read(path, directed=True), "p") == [("s", "a", 0.9), ("a", "t", 0.8)]
    assert links(read(path, directed=False), "p") == [("a", "s", 0.9), ("a", "t", 0.8)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("4\n6\n" + NUMBERED, {}, "line 1: the counts say 4 and 6.*4 nodes and 5 links"),
        ("4 6\n" + NUMBERED, {}, "could be a link"),
        ("1 2\n3 4\n1 4 5\n2 3 5\n", {}, "line 3 has 3 values.*--input-format paths"),
        ("New York Boston\nBoston Salem\n", {}, "no plain list"),
        ("New York Boston\nBoston San Jose\n", {}, "quotation marks"),
        ("p edge 3 2\ne 1 2\ne 2 3\n", {}, "--column source"),
        ("e 1 2\ne 2 3\ne 3 4\ne 1 3\n", {}, "--column source"),
        ("left,right\ns,a\na,t\n", {}, "--header.*--no-header"),
        ("0 1\n1 0\n", {}, "--input-format matrix or --input-format edgelist"),
        (",s,a,b,tt\n" + LABELLED, {}, "line 1.*'t', 'tt'"),
        (",s,a,b,t\n" + LABELLED.replace("0.5", "#REF!"), {}, "line 3.*not a number"),
        (",s,t\ns,0,0.5\nt,0.4,0\n", {"directed": False}, "line 2.*differ"),
        (NUMBERED, {"format": "matrix"}, "as many rows as columns"),
        ("0,0.9,0.7\n0.9,0,0.5\n0.7,0.5,0\n0,0.8,0.6\n", {}, "look like probabilities"),
    ],
)
def test_what_would_be_misread_is_refused(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read(write(text), **options)


@pytest.mark.parametrize("names", ["012345", "123456", "abcdef", "s1234t"])
def test_small_networks_in_every_layout_are_told_apart(write, names):
    rng = random.Random(names)
    for _ in range(15):
        nodes = names[: rng.randint(3, 6)]
        ends = {(rng.choice(nodes[:index]), nodes[index]) for index in range(1, len(nodes))}
        ends = sorted(ends | set(rng.sample(list(itertools.combinations(nodes, 2)), 2)))
        rng.shuffle(ends)
        weighted = [(u, v, rng.randint(1, 5)) for u, v in ends]
        matrix = [[int((u, v) in ends or (v, u) in ends) for v in nodes] for u in nodes]
        for rows in (
            weighted,
            [(len(nodes), len(ends)), *ends],
            [("a", "b", "capacity"), *weighted],
            [nodes, *matrix],
            [("node", *nodes), *((node, *row) for node, row in zip(nodes, matrix, strict=True))],
        ):
            separator = rng.choice(",;\t ")
            text = "".join(separator.join(map(str, row)) + "\n" for row in rows)
            assert sorted(links(read(write(text)))) == sorted(tuple(sorted(pair)) for pair in ends), text
