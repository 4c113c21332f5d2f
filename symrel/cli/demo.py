from collections.abc import Hashable

import click

from symrel.cli.options import format_option
from symrel.cli.terminal import emit
from symrel.document.results import render
from symrel.explaining import explain
from symrel.reading.examples import example
from symrel.systems.block_diagrams import k_of_n, parallel, series
from symrel.systems.symbols import with_symbols


@click.command()
@format_option("text", "json")
def command(output_format: str) -> None:
    """Explain two small systems: the five-link bridge, and a block diagram in an engineer's own symbols."""
    bridge = explain(example("bridge").with_values(every={"p": 0.9}))
    blocks = series("psu", parallel("fan1", "fan2", name="cooling"), k_of_n(2, "d1", "d2", "d3", name="disks"))
    symbols: dict[Hashable, str] = {"psu": "R_p", "fan1": "R_f", "fan2": "R_f", "d1": "R_d", "d2": "R_d", "d3": "R_d"}
    server = explain(with_symbols(blocks, symbols))
    if output_format == "json":
        emit({"bridge": bridge.to_dict(), "server": server.to_dict()}, None)
        return
    paragraphs = [
        f"$ symrel explain example:bridge -p 0.9\n{render(bridge, 'text')}",
        f"A server with a power supply, two fans and three disks, in your own symbols:\n{server.statement()}",
        "Next: symrel explain FILE -s SOURCE -t TARGET -p 0.9 --show-working, or symrel --help",
    ]
    emit("\n\n".join(paragraphs), None)
