"""Charts, the formats of a picture, and `draw`."""

import io
import math
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import networkx as nx
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import symrel
from symrel import figures
from symrel.document import Name
from symrel.figures import canvas
from symrel.figures.shapes import Disc, Line
from symrel.systems.fault_trees import fault_tree
from tests.figures.geometry import assert_tidy, labels

NAMES = ["$\\frac$", "<b>&amp;", "50% #1_{x}", "Москва", "서울", "a\x07b", "[x]"]
SQUARES = [(10.0**-power, 10.0 ** (-2 * power)) for power in range(5)]
CHARTS = [
    figures.unreliability_chart(SQUARES, SQUARES[2]),
    figures.unreliability_chart([(0.1, 0.0), (0.5, 0.0)], (0.1, 0.0)),
    figures.time_chart([0, 1], {"Reliability": [1, 1]}),
    figures.time_chart([0, 0.001], {"Availability": [1, 0.9999991]}),
    figures.bounds_chart({1: symrel.Bounds(0.5, 1.0, 1, 0.5, "reliability", "diagram")}),
    figures.bounds_chart(
        {
            count: symrel.Bounds(low, 4 - low, count, low / 2, "expected-flow", "oh-yum")
            for low, count in enumerate([1, 30, 5000])
        }
    ),
    figures.time_chart([0, 1e8, 2e8], {"Reliability": [1, 0.4, 0], "Hazard": [math.inf, 1e-8, math.nan]}, mttf=9e7),
    figures.bar_chart(
        list(zip(map(Name, NAMES), [0.5, -0.1, 0, 1e-9, math.inf, math.nan, 0.2], strict=False)), "Importance"
    ),
    figures.bar_chart([], "Importance"),
]


@pytest.mark.parametrize("chart", CHARTS)
def test_charts_of_awkward_numbers_are_tidy(chart):
    assert_tidy(chart)


def test_a_power_law_is_straight_on_logarithmic_axes_and_passes_its_mark():
    curve = next(shape for shape in CHARTS[0].shapes if isinstance(shape, Line) and shape.pen.width > 1).outline()
    assert [point - curve[0] for point in curve] == pytest.approx([at * (curve[1] - curve[0]) for at in range(5)])
    assert next(shape.centre for shape in CHARTS[0].shapes if isinstance(shape, Disc)) == pytest.approx(curve[2])
    assert {"1e-08", "1e-04", "1"} <= set(labels(CHARTS[0]))


def test_bars_are_in_proportion_and_say_if_some_are_left_out():
    chart = figures.bar_chart([(Name(str(at)), 2.0**-at) for at in range(50)], "Birnbaum")
    lengths = [(shape.steps[1] - shape.start).real for shape in chart.shapes if isinstance(shape, Line)]
    assert lengths[:3] == pytest.approx([lengths[0], lengths[0] / 2, lengths[0] / 4])
    assert "Birnbaum (the first 40 of 50)" in labels(chart)


def test_names_that_no_font_shows_are_respelled_and_told_apart(monkeypatch):
    monkeypatch.setattr(canvas, "_installed_fonts", lambda: (["STIXGeneral"], set(range(256))))
    axes = Figure().subplots()
    symrel.draw(symrel.two_terminal(nx.path_graph(["東", "冬", "Köln"]), "東", "Köln"), ax=axes)
    assert {"Dong", "Dong (2)", "Köln"} <= {text.get_text().replace("\xa0", " ") for text in axes.texts}


def test_svg_keeps_names_as_text_and_needs_no_matplotlib(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    figures.save_picture(tmp_path / "bars.svg", CHARTS[-2])
    texts = {"".join(each.itertext()) for each in ElementTree.parse(tmp_path / "bars.svg").findall(".//{*}text")}
    assert set(NAMES[:5]) <= texts
    with pytest.raises(symrel.InputError, match="pip install matplotlib"):
        figures.save_picture(tmp_path / "bars.png", CHARTS[-2])
    with pytest.raises(symrel.InputError, match="End its name in"):
        figures.save_picture(tmp_path / "bars.gif", CHARTS[-2])
    assert [path.name for path in tmp_path.iterdir()] == ["bars.svg"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("extension", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_equal_pictures_give_equal_files(tmp_path, extension, start):
    paths = [tmp_path / f"{name}.{extension}" for name in "ab"]
    for path in paths:
        figures.save_picture(path, CHARTS[-2])
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert paths[0].read_bytes().startswith(start)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_tikz_compiles_with_no_library(tmp_path):
    tree = fault_tree(" | ".join(f'"{name}"' for name in NAMES))
    pictures = [*CHARTS, *figures.system_pictures(tree), *figures.system_pictures(symrel.example("rhie-bridge"))]
    body = "\n\n".join(picture.tikz() for picture in pictures)
    source = rf"\documentclass{{article}}\usepackage{{amsmath,tikz}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "all.tex").write_text(source, encoding="utf-8")
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all.tex"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout[-1500:]


def rendered(system, **options):
    axes = symrel.draw(system, ax=Figure().add_subplot(), **options)
    axes.figure.savefig(io.BytesIO(), format="png", dpi=30)
    return axes


def test_links_and_nodes_are_highlighted_by_the_names_in_results():
    axes = rendered(symrel.two_terminal(nx.path_graph(3), 0, 2, failing="both"), highlight=[2, ("node", 1)])
    assert [to_hex(patch.get_edgecolor()) == "#c81e1e" for patch in axes.patches] == [False, True, False, True, False]


@pytest.mark.parametrize(
    "system", [symrel.from_paths([["a"], ["b"]]), fault_tree("a & b"), symrel.from_boolean("a & ~b")]
)
def test_systems_without_a_network_are_drawn(system):
    axes = rendered(system, highlight=["a"], labels={"b": "$_$"})
    assert sorted(text.get_text() for text in axes.texts) == ["$_$", "a"]
    assert sum(to_hex(patch.get_edgecolor()) == "#c81e1e" for patch in axes.patches) == 1


def test_a_new_figure_has_the_shape_of_the_network():
    figure = symrel.draw(symrel.two_terminal(nx.path_graph(5), 0, 4)).figure
    pyplot.close(figure)
    assert figure.get_figwidth() > 3 * figure.get_figheight()


@pytest.mark.parametrize(
    ("system", "options", "message"),
    [
        (nx.Graph(), {}, "Expected a System"),
        (symrel.example("bridge"), {"highlight": [6]}, "There is no link 6"),
        (symrel.example("bridge"), {"highlight": "12"}, "as a list"),
        (symrel.example("bridge"), {"labels": {6: "x"}}, "no link 6"),
        (symrel.example("bridge"), {"labels": ["x"]}, "must map"),
    ],
)
def test_bad_input_opens_no_figure(system, options, message):
    before = pyplot.get_fignums()
    with pytest.raises(symrel.InputError, match=message):
        symrel.draw(system, **options)
    assert pyplot.get_fignums() == before


def test_a_huge_network_is_refused():
    with pytest.raises(symrel.LimitError, match="too large to draw"):
        symrel.draw(symrel.two_terminal(nx.path_graph(6000), 0, 1))
