import click

from symrel.analysis.values.set_results import MinimalVectors
from symrel.cli.job import Job
from symrel.cli.options import format_option, job_command
from symrel.document.results import render
from symrel.expression import FAILS, WORKS
from symrel.systems.flow import as_flow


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
    system = job.timeless_system
    if not as_flow(system.structure):
        job.note("there is no --demand, so a unit's level is 1 if it works and 0 if it fails")
    outcomes = [WORKS, FAILS] if only_paths == only_cuts else [WORKS if only_paths else FAILS]
    job.emit(render(MinimalVectors(system, outcomes), output_format))
