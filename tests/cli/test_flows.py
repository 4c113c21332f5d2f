"""Flows, bounds and vectors on the command line."""

import json
import re
from fractions import Fraction

import pytest

from tests.support import PAPERS, run_command

OH_YUM = PAPERS["oh-yum"]
MULTISTATE = "source,target,states\ns,m,4:0.9 3:0.05 0:0.05\nm,t,2:0.8 1:0.15 0:0.05\nm,t,3:0.7 2:0.2 0:0.1\n"
BRIDGE = "source,target,capacity\ns,a,2\na,t,1.5\ns,b,1\nb,t,2\na,b,1\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "multistate.csv").write_text(MULTISTATE)
    (tmp_path / "bridge.csv").write_text(BRIDGE)
    (tmp_path / "line.csv").write_text("source,target,capacity\n" + "".join(f"n{x},n{x + 1},1\n" for x in range(20)))
    links = [(f"{x}.{y}", f"{x + dx}.{y + 1 - dx}") for x in range(6) for y in range(6) for dx in (0, 1)]
    (tmp_path / "grid.csv").write_text("source,target\n" + "".join(f"n{a},n{b}\n" for a, b in links))
    return lambda line: run_command(capsys, *line.split())


def data(ran):
    assert ran.status == 0, ran.err
    return json.loads(ran.out)


def test_the_papers_table(run):
    lines = run("bounds multistate.csv -s s -t t").out.splitlines()
    for line, row in zip(lines[1:28], OH_YUM["most_probable_states"], strict=True):
        _, _, probability, flow, _, lower, upper = re.split(" {2,}", line)
        assert list(map(float, [probability, flow, lower, upper])) == list(row.values())
    assert lines[-1] == "E = 3.46425"


def test_each_way_to_stop(run):
    assert run("bounds example:oh-yum --coverage 95%").out.endswith("3.405 <= E <= 3.599\n")
    assert data(run("bounds example:oh-yum --tolerance 0.001 --format json"))["states"] == 26
    found = data(run("bounds example:oh-yum --states 4 --method gaebler-chen --exact --format json"))
    assert (found["lower"], found["upper"], found["exact"]["lower"]) == (3.114, 3.856, "1557/500")
    assert found["rows"][3]["levels"] == [4, 2, 0]


def test_what_is_bounded(run):
    assert run("bounds multistate.csv -s s -t t --demand 3").out.endswith("R = 0.8455\n")
    assert run("bounds multistate.csv -s s -t t --quantity reliability").out.endswith("R = 0.94525\n")
    assert run("bounds example:bridge -p 0.9 --quantity unreliability").out.endswith("U = 0.02152\n")
    assert run("bounds example:atm-vp -p 0.9").out.endswith("R = 0.7210539\n")
    assert run("bounds bridge.csv -s s -t t -p 1 --rows 0").out == "From 1 state, with a coverage of 1.\nE = 3\n"
    assert run("bounds example:jo-hwang-fong-buzacott -p 0.5 --states 1").out.endswith("0.0009765625 <= R <= 1\n")


@pytest.mark.parametrize("options", ["", "--tolerance 1e-3", "--states 40"])
def test_printed_bounds_enclose_the_exact_value(run, options):
    network = "grid.csv -s n0.0 -t n5.5 -p 0.9"
    exact = Fraction(data(run(f"evaluate {network} --exact --format json"))["exact"]["reliability"])
    result = run(f"bounds {network} {options}").out.splitlines()[-1]
    if result.startswith("R = "):
        assert abs(Fraction(result[4:]) - exact) < 1e-15
    else:
        lower, upper = map(Fraction, result.split(" <= R <= "))
        assert lower <= exact <= upper
    found = data(run(f"bounds {network} {options} --format json"))
    assert found["lower"] <= exact <= found["upper"]


@pytest.mark.parametrize("network", ["example:oh-yum", "grid.csv --all -p 0.9"])
def test_plots_and_latex(run, tmp_path, network):
    pytest.importorskip("matplotlib")
    ran = run(f"bounds {network} --plot bounds.svg --format latex")
    assert r"\begin{tabular}" in ran.out
    assert "upper bound" in (tmp_path / "bounds.svg").read_text()


def test_exact_flows(run):
    assert data(run("evaluate multistate.csv -s s -t t --demand 3 --format json"))["reliability"] == pytest.approx(
        0.8455
    )
    found = data(run("evaluate multistate.csv -s s -t t --quantity expected-flow --exact --format json"))
    assert found["exact"]["expected_flow"] == OH_YUM["expected_flow"]
    for demand, expected in OH_YUM["flow_at_least"].items():
        assert run(f"evaluate multistate.csv -s s -t t --demand {demand} --exact").out.startswith(f"R = {expected}\n")
    assert data(run("derive example:oh-yum --quantity expected-flow --format json"))["value"] == pytest.approx(3.46425)
    assert run("paths example:atm-vp").out == "1 2 3 6\n1 2 3 4 5\n1 2 3 4 7\n"


@pytest.mark.parametrize("text", ["1 2\n1 5 4\n", "up: 1\nstraight: 2\nacross: 5 4\n", "[[1, 2], [1, 5, 4]]"])
def test_routes_from_a_file(run, tmp_path, text):
    (tmp_path / "routes.txt").write_text(text)
    assert run("paths bridge.csv -s s -t t --demand 2 --routes routes.txt").out == "1 2 4 5\n"


def test_a_demand_above_the_full_flow(run):
    ran = run("evaluate bridge.csv -s s -t t -p 0.9 --demand 3.5")
    assert (ran.status, ran.out) == (0, "R = 0\nU = 1\n")
    assert "the full network carries 3" in ran.err


def test_vectors(run):
    found = data(run("vectors example:oh-yum --demand 3 --format json"))
    assert found["path_vectors"] == [[3, 0, 3], [3, 1, 2]]
    assert found["cut_vectors"] == [[0, 2, 3], [4, 0, 2], [4, 2, 0]]
    assert (
        run("vectors example:oh-yum --demand 4 --paths").out
        == "2 minimal path vectors\n  1  2  3\n  4  1  3\n  4  2  2\n"
    )
    assert r"4 & 2 & 0 \\" in run("vectors example:oh-yum --demand 3 --cuts --format latex").out
    wide = run("vectors line.csv -s n0 -t n20 --demand 1 --cuts").out.splitlines()
    assert wide[:3] == ["20 minimal cut vectors", "  units below their highest level", "  1=0"]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("bounds example:oh-yum --coverage 2", 2, "--coverage"),
        ("bounds example:oh-yum --tolerance -1", 2, "tolerance"),
        ("bounds example:oh-yum --states 0", 2, "--states"),
        ("bounds example:oh-yum --plot bounds.gif", 2, ".png"),
        ("bounds example:bridge", 2, "no probability"),
        ("evaluate example:bridge -p 0.9 --demand 1", 2, "no capacity for link 1"),
        ("evaluate example:oh-yum --demand -1", 2, "demand"),
        ("bounds grid.csv --all -p 0.9 --coverage 0.99 --method oh-yum --limit steps=9000", 3, "cover only"),
    ],
)
def test_refusals(run, line, status, message):
    ran = run(line)
    assert (ran.status, ran.out) == (status, "")
    assert message in ran.err
