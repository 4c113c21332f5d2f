import csv
import io
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager

import click

from symrel.analysis.values.pairs import node_values, pair_values
from symrel.cli.job import Job
from symrel.cli.options import format_option, job_command
from symrel.cli.terminal import warn
from symrel.document import Name, Number, Table, as_text
from symrel.document.numerals import decimal, number
from symrel.errors import InputError
from symrel.expression import FAILS, WORKS
from symrel.model.components import label
from symrel.model.numbers import Value
from symrel.phrases import counted
from symrel.systems import Network

_CONNECT_SECONDS = 10
_FAILURES_SHOWN = 10
_SOURCES_NAMED = 4
_BOTH = ("reliability", "unreliability")


@job_command
@click.option("--from-supply", is_flag=True, help="Take the file's generators, or reservoirs and tanks, as sources.")
@click.option("--plot", metavar="FILE", help="With sources, draw the network with each node coloured by its risk.")
@click.option("--workers", type=click.IntRange(1), metavar="N", help="Local processes. Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster whose scheduler is here.")
@format_option("text", "csv", "json")
def command(
    job: Job, from_supply: bool, plot: str | None, workers: int | None, scheduler: str | None, output_format: str
) -> int:
    """Print how reliably each node is supplied, or the reliability between every two nodes.

    With -s or --from-supply, a node is supplied when any source reaches it, and the worst supplied come first.
    Otherwise every pair is listed. A pair that fails is reported and the others are kept; the exit status is then 3.

    \b
      symrel pairs town.inp --from-supply -p 0.999 --plot map.svg
      symrel pairs network.gml -p 0.99 --format csv -o pairs.csv
    """
    if job.targets or job.terminals or job.all_nodes or "demand" in job.flow_arguments:
        raise InputError("`pairs` asks whether each node is reached, so it takes no target, terminals or demand.")
    network, sources = Network(job.graph, job.failing, job.perfect), job.sources
    if from_supply:
        if not job.graph.graph.get("supply"):
            raise InputError(f"{job.file} names no generators, reservoirs or tanks. Give each source with -s.")
        sources += job.graph.graph["supply"]
    if sources:
        if workers or scheduler:
            raise InputError("With sources, all nodes take one pass, so --workers and --scheduler do not apply.")
        _from_sources(job, network, list(dict.fromkeys(sources)), plot, output_format)
        return 0
    if plot:
        raise InputError("--plot colours the nodes by how reliably they are supplied. Give -s or --from-supply.")
    if workers and scheduler:
        raise InputError("--workers counts local processes, so it cannot go with --scheduler.")
    with _cluster(scheduler) as executor:
        values = pair_values(network, executor, workers)

    rows = [(label(source), label(target), [value]) for (source, target), value in values.items()]
    if output_format == "text":
        cells = [(Name(source), Name(target), Number(number(value))) for source, target, (value,) in rows]
        job.emit(as_text(Table("", ["source", "target", "reliability"], cells)))
    else:
        failures = [{"source": s, "target": t, "error": reason} for (s, t), reason in values.failures.items()]
        _emit_data(job, output_format, ["reliability"], rows, failures=failures)
    for (source, target), reason in list(values.failures.items())[:_FAILURES_SHOWN]:
        warn(f"no value for {source} - {target}: {reason}")
    if len(values.failures) > _FAILURES_SHOWN:
        warn(f"{len(values.failures)} pairs have no value in all. --format json lists them.")
    return 3 if values.failures else 0


def _from_sources(job: Job, network: Network, sources: list[str], plot: str | None, output_format: str) -> None:
    if plot:
        from symrel import figures

        figures.plot_format(plot)
    values = node_values(network, sources, [WORKS, FAILS])
    if plot:
        risks = {node: float(fails) for node, (_, fails) in values.items()}
        figures.save_picture(plot, figures.node_map(network, risks, sources))
    source = " or ".join(sources) if len(sources) <= _SOURCES_NAMED else f"any of {counted(len(sources), 'source')}"
    # Values that differ only by rounding keep the file's order.
    rounded = {node: [float(decimal(value, 11)) for value in row] for node, row in values.items()}
    ranked = sorted(values.items(), key=lambda item: (-rounded[item[0]][1], rounded[item[0]][0]))
    rows = [(source, label(node), row) for node, row in ranked]
    if output_format == "text":
        cells = [(Name(node), _shown(works, 12), _shown(fails, 10)) for _, node, (works, fails) in rows]
        job.emit(f"Supply from {source}, the worst first:\n" + as_text(Table("", ["node", *_BOTH], cells)))
    else:
        _emit_data(job, output_format, _BOTH, rows, sources=sources, failures=[])


def _shown(value: Value, digits: int) -> Number:
    return Number(decimal(value, digits) if isinstance(value, float) else number(value))


def _emit_data(
    job: Job, output_format: str, names: Sequence[str], rows: Sequence[tuple[str, str, Sequence[Value]]], **more: object
) -> None:
    heading = ("source", "target", *names)
    if output_format == "json":
        pairs = [dict(zip(heading, (source, target, *map(float, row)), strict=True)) for source, target, row in rows]
        job.emit({"pairs": pairs, **more})
    else:
        text = io.StringIO()
        lines = [(_inert(source), _inert(target), *row) for source, target, row in rows]
        csv.writer(text, lineterminator="\n").writerows([heading, *lines])
        job.emit(text.getvalue())


def _inert(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{name}" if re.match(r"\s*[=+\-@]", name) else name


@contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install symrel with its `dask` extra.") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            warn("the cluster has no workers yet; waiting for one.")
        yield client.get_executor(pure=False)
