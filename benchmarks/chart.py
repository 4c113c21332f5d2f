"""Draws the first table of docs/performance.md as docs/images/performance.svg."""

from itertools import dropwhile, takewhile
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

DOCS = Path(__file__).resolve().parent.parent / "docs"
OURS, THEIRS = "#1f4e9c", "#8a8a8a"


def first_table() -> list[list[str]]:
    lines = (DOCS / "performance.md").read_text(encoding="utf-8").splitlines()
    table = takewhile(lambda line: line.startswith("|"), dropwhile(lambda line: not line.startswith("|"), lines))
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in table][2:]


def main() -> None:
    rows = first_table()
    figure = Figure(figsize=(7.5, 0.32 * len(rows) + 0.9), layout="constrained")
    axes = figure.subplots()
    for place, (_, _, our_time, rival, their_time, *_) in enumerate(rows):
        ours, theirs = float(our_time.removesuffix(" s")), float(their_time.removesuffix(" s"))
        axes.plot([ours, theirs], [place, place], color="#d0d0d0", zorder=1)
        axes.scatter([theirs, ours], [place, place], color=[THEIRS, OURS])
        where = (max(ours, theirs), place)
        axes.annotate(rival, where, xytext=(7, 0), textcoords="offset points", va="center", size=8, color="#555555")
    axes.set(xscale="log", xlim=(0.01, 20), xlabel="Seconds for the exact reliability. symrel is in blue.")
    axes.margins(y=0.1)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_yticks(range(len(rows)), [row[0] for row in rows])
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    with mpl.rc_context({"svg.hashsalt": "symrel", "svg.fonttype": "none"}):
        figure.savefig(DOCS / "images" / "performance.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
