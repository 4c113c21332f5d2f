from dataclasses import replace

from symrel.analysis.values.inventory import Inventory
from symrel.cli.job import Job
from symrel.cli.options import result_command
from symrel.document.results import Result
from symrel.model.resolver import Question
from symrel.systems import System


@result_command("text", "json")
def command(job: Job) -> Result:
    """Print the components of a file as they were understood, with every value that will be used.

    \b
      symrel show links.xlsx
      symrel show links.csv --column p=Uptime --default-p 0.99
      symrel show plant.bool --components parts.csv --at 8760h
    """
    as_given = replace(job, exact=True)
    graph = None if isinstance(job.content, System) else job.content
    system = as_given.timeless_system if graph is None else as_given.whole_network()
    job.ask(*Question)
    moment = "" if job.time is None else job.time_text(job.time)
    return Inventory(system.with_values(time=job.time), graph, moment, job.exact)
