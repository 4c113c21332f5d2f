"""`symrel compare`."""

import json

import networkx as nx

import symrel
from symrel.analysis.values.compare import ROWS, compare
from symrel.methods import sdp
from tests.support import SHARED, grid, needs_shared, run_command


def compared(capsys, *arguments):
    ran = run_command(capsys, "compare", *arguments, "--effort", "low", "--format", "json")
    data = json.loads(ran.out)
    return ran.status, data, {row["method"]: row for row in data["methods"]}


def test_every_method_has_the_counts_of_its_formula(capsys):
    status, data, rows = compared(capsys, "example:rhie-fig3", "--quantity", "unreliability")
    assert (status, data["agree"], data["not_applicable"], list(rows)) == (0, True, {}, list(ROWS))
    assert all(row["agrees"] is True and row["seconds"] >= 0 for row in rows.values())
    for method in ROWS[:-1]:
        formula = symrel.derive(symrel.example("rhie-fig3"), method, quantity="unreliability")
        assert [rows[method][key] for key in ("terms", "multiplications", "additions")] == [formula.terms, *formula.ops]


def test_methods_that_do_not_apply_are_named_below_the_table(capsys):
    table, _, notes = run_command(capsys, "compare", "example:jo-hwang-fong-buzacott", "--effort", "low").out.partition(
        "\n\n"
    )
    assert "cut-matrix" not in table and "bdd" in table
    assert "agree exactly" in notes and "Not run: cut-matrix, domination, topological. Each works on" in notes


def test_a_method_past_its_limit_gets_a_row(capsys):
    arguments = ["example:arpa", "--limit", "terms=60", "--method", "sdp", "--method", "grouped-sdp"]
    status, _, rows = compared(capsys, *arguments)
    assert (status, rows["grouped-sdp"]["agrees"]) == (0, True)
    assert (rows["sdp"]["terms"], rows["sdp"]["agrees"]) == (None, None) and "terms=60" in rows["sdp"]["limit"]
    assert "past the limit terms=60\n" in run_command(capsys, "compare", *arguments).out
    latex = run_command(capsys, "compare", *arguments, "--format", "latex").out
    assert "past the limit terms=60" in latex and "grouped-sdp & 41 & " in latex


def test_a_wrong_formula_is_reported(capsys, monkeypatch):
    right = sdp.derive
    monkeypatch.setattr(sdp, "derive", lambda system, quantity: right(system, "unreliability"))
    status, data, rows = compared(capsys, "example:bridge")
    assert (status, data["agree"]) == (1, False)
    assert [method for method, row in rows.items() if not row["agrees"]] == ["sdp"]


def test_the_quick_limits_give_way_to_the_users():
    assert "steps=1,000,000" in compare(grid(5), chosen=["cut-matrix"]).rows[0].limit
    assert "steps=5,000,000" in compare(grid(5), chosen=["cut-matrix"], quick=False).rows[0].limit
    with symrel.use_limits(steps=2_000_000):
        assert "steps=2,000,000" in compare(grid(5), chosen=["cut-matrix"]).rows[0].limit


def test_too_many_paths_stop_just_the_methods_that_list_them():
    rows = compare(symrel.two_terminal(nx.ladder_graph(30), 0, 59), chosen=["frontier", "bdd", "sdp", "factoring"]).rows
    assert [row.agrees for row in rows] == [True, None, None, True]
    assert "number of minimal paths" in rows[2].limit


def test_the_expected_flow(capsys):
    _, data, rows = compared(capsys, "example:oh-yum", "--quantity", "expected-flow")
    assert list(rows) == ["frontier", "auto", "simplified"] and data["agree"]


@needs_shared
def test_a_real_network(capsys):
    status, _, rows = compared(capsys, SHARED / "networks" / "Geant2012.gml", "-s", "PT", "-t", "FI")
    assert status == 0 and rows["factoring"]["agrees"] and rows["simplified"]["agrees"]
    assert rows["inclusion-exclusion"]["limit"]
