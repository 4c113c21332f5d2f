import click

from symrel.cli.options import format_option
from symrel.cli.terminal import emit
from symrel.document.results import Catalogue, render
from symrel.reading.examples import EXAMPLES


@click.command()
@format_option("text", "json")
def command(output_format: str) -> None:
    """List the built-in networks. Any of them can stand for FILE, and brings its own terminals."""
    described = {f"example:{name}": description for name, description in EXAMPLES.items()}
    emit(render(Catalogue(described), output_format), None)
