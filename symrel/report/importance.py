"""The section that ranks the components."""

from symrel import figures
from symrel.analysis.importance import measures
from symrel.document import Document, Figure, Heading, Panel, Table, Text
from symrel.document.plain import plain_text
from symrel.report.findings import Findings
from symrel.report.wording import numeral

_LINES_PER_ROW = 32  # Of `max_lines`.
_FEWEST_ROWS = 10
_MOST_BARS = 10
# For each measure: its column, and its definition.
_MEASURES = {
    "criticality": ("Criticality", "Criticality is the share of the {U} that would go if the {noun} never {failed}."),
    "birnbaum": ("Birnbaum", "Birnbaum’s importance is the {U} if it has {failed}, less that if it has not."),
    "fussell-vesely": (
        "F–V",
        "Fussell–Vesely (F–V) is the probability that a minimal cut which holds it has failed, if the system has.",
    ),
    "raw": ("RAW", "The risk achievement worth (RAW) is the factor by which the {U} rises if it has {failed}."),
    "rrw": ("RRW", "The risk reduction worth (RRW) is the factor by which the {U} falls if it never does."),
    "structural": (
        "Structural",
        "The structural importance of one {noun} is the share of the others’ states in which it decides the outcome.",
    ),
}


def add_importance(document: Document, found: Findings) -> None:
    subject, ranking, first = found.subject, found.ranking, found.ranking_measure
    if not any(ranking.values()) or len(ranking) == 1:
        return
    columns = {first: [ranking[index] for index in range(len(ranking))]}
    for name, (title, _) in _MEASURES.items() if found.unreliability else ():
        is_defined = name != "fussell-vesely" or subject.system.coherent
        if (
            name != first
            and is_defined
            and (values := found.importances(name, f"the column “{title}” of the importances"))
        ):
            columns[name] = values
    most = max(subject.max_lines // _LINES_PER_ROW, _FEWEST_ROWS)
    shown = [*ranking][: most if len(ranking) > 1.5 * most else None]
    ranks = {index: rank for rank, index in measures.ranking(columns[first])}
    rows: list[list[Text]] = [
        [
            ranks[index],
            subject.placed(index),
            *(numeral(column[index], 4, padded=True) for column in columns.values()),
        ]
        for index in shown
    ]
    words = {
        "U": "top event’s probability" if subject.is_fault_tree else subject.word("unreliability"),
        "noun": subject.noun,
        "failed": "occurred" if subject.is_fault_tree else "failed",
    }
    which = "The" if len(shown) == len(ranking) else f"The first {len(shown)} of the {len(ranking):,}"
    title = "Criticality" if first == "criticality" else "Structural importance"
    header = ["Rank", subject.noun.title(), *(_MEASURES[name][0] for name in columns)]
    document.add(Heading("Importance"))
    document.say(" ".join(_MEASURES[name][1].format(**words) for name in columns))
    document.add(Table(f"{which} {subject.noun}s, ranked by {title.lower()}.", header, rows))
    if ranks[(barred := shown[:_MOST_BARS])[-1]] > 1:
        names = [plain_text(subject.placed(index)) for index in barred]
        chart = figures.bar_chart(names, [ranking[index] for index in barred], title)
        document.add(Figure(f"The most important {subject.noun}s.", [Panel(chart)]))
