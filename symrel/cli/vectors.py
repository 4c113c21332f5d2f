import click

from symrel.analysis.bounds.measures import levels_of
from symrel.analysis.values.flows import minimal_cut_vectors, minimal_path_vectors
from symrel.cli.flow_tables import MOST_COLUMNS, Level, differences, json_level, json_units, level_text, unit_name
from symrel.cli.job import Job
from symrel.cli.options import format_option, job_command
from symrel.cli.terminal import note
from symrel.document import Name, Number, Table, as_latex, as_text
from symrel.phrases import counted
from symrel.systems import System

_KINDS = {"path": minimal_path_vectors, "cut": minimal_cut_vectors}


@job_command
@click.option("--paths", "only_paths", is_flag=True, help="Only the minimal path vectors (d-MPs).")
@click.option("--cuts", "only_cuts", is_flag=True, help="Only the minimal cut vectors (d-MCs).")
@format_option("text", "json", "latex")
def command(job: Job, only_paths: bool, only_cuts: bool, output_format: str) -> None:
    """List the least capacities that meet the demand, and the greatest that miss it.

    \b
      symrel vectors example:oh-yum --demand 3
      symrel vectors links.csv -s A -t B --demand 10 --cuts --format json
    """
    job.note_unused()
    system = job.timeless_system
    if not system.structure.flow:
        note("there is no --demand, so a unit's level is 1 if it works and 0 if it fails")
    kinds = list(_KINDS) if only_paths == only_cuts else ["path" if only_paths else "cut"]
    found = {kind: [list(vector.values()) for vector in _KINDS[kind](system)] for kind in kinds}
    if output_format == "json":
        lists = {f"{kind}_vectors": [list(map(json_level, row)) for row in rows] for kind, rows in found.items()}
        job.emit({"components": json_units(system), **lists})
    else:
        job.emit("\n\n".join(_listing(system, *pair, output_format == "latex") for pair in found.items()))


def _listing(system: System, kind: str, vectors: list[list[Level]], latex: bool) -> str:
    title = counted(len(vectors), f"minimal {kind} vector")
    if not vectors:
        return title
    if 0 < len(system.components) <= MOST_COLUMNS:
        head = [Name(unit_name(component)) for component in system.components]
        table = Table("", head, [[Number(level_text(level)) for level in vector] for vector in vectors])
    else:
        usual = list(levels_of(system, [0 if kind == "path" else -1] * len(system.components)).values())
        which = "units above their lowest level" if kind == "path" else "units below their highest level"
        table = Table("", [which], [[", ".join(differences(system, vector, usual)) or "none"] for vector in vectors])
    if not latex:
        return f"{title}\n{as_text(table, '  ')}"
    return "\n".join([r"\begin{center}", rf"{title}\\[1ex]", as_latex(table), r"\end{center}"])
