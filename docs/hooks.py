"""What MkDocs needs beyond the pages: the README as the front page, the generated reference, and mathematics."""

import html
import inspect
import re
from collections.abc import Iterable
from pathlib import Path

import click
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import symrel
from symrel.cli.app import COMMANDS, load_command
from symrel.document.mathml import mathml

ROOT = Path(__file__).parent.parent
# A public name is listed under the first title whose modules hold it.
SECTIONS = {
    "Reading files": ("reading",),
    "Systems": ("systems", "model"),
    "Formulas": ("explaining", "formula", "simplify", "expression", "checking"),
    "Numbers, polynomials and cuts": ("analysis.values", "analysis.importance", "analysis.bounds"),
    "Lifetimes": ("analysis.lifetimes",),
    "Families": ("analysis.families",),
    "Reports": ("report",),
    "Limits and errors": ("",),
}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    changes = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "CHANGELOG.md", content=changes.replace("](docs/", "](")))
    for path in [ROOT / "LICENSE", *sorted(ROOT.glob("notebooks/*.ipynb"))]:
        files.append(File.generated(config, path.relative_to(ROOT).as_posix(), abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    markdown = markdown.replace("](../README.md", "](index.md").replace("](../notebooks/", "](notebooks/")
    for marker, generate in (("<!-- functions -->", _functions), ("<!-- commands -->", _commands)):
        if marker in markdown:
            markdown = markdown.replace(marker, generate())
    return markdown


def on_page_content(content: str, **_: object) -> str:
    """Browsers typeset MathML themselves, so the site needs no script and no network."""

    def typeset(match: re.Match[str]) -> str:
        written = mathml(html.unescape(match[2]).strip())
        return written if match[1] == "div" else written.replace('display="block"', 'display="inline"')

    return re.sub(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', typeset, content, flags=re.DOTALL)


def _functions() -> str:
    listed: dict[str, list[str]] = {title: [] for title in SECTIONS}
    for name in sorted(dir(symrel), key=str.lower):
        module = getattr(symrel, name).__module__
        title = next(title for title, homes in SECTIONS.items() if module.removeprefix("symrel.").startswith(homes))
        listed[title].append(_entry(name))
    return "\n\n".join(f"## {title}\n\n" + "\n\n".join(entries) for title, entries in listed.items())


def _entry(name: str) -> str:
    """A class shows the members that have an example. The others are for the package's own use."""
    entry = f"::: symrel.{name}"
    if isinstance(public := getattr(symrel, name), type):
        members = [key for key, member in vars(public).items() if ">>>" in (member.__doc__ or "") and key[0] != "_"]
        entry += f"\n    options:\n      members: {members}"
    return entry


def _commands() -> str:
    pages: list[str] = []
    shared: dict[str, dict[str, str]] = {}
    for name in COMMANDS:
        command = load_command(name)
        context = click.Context(command)
        own = []
        for parameter in command.params:
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(context)):
                section = getattr(parameter, "section", "")
                if section:
                    shared.setdefault(section, {}).setdefault(*record)
                else:
                    own.append(record)
        usage = " ".join(["symrel", name, *command.collect_usage_pieces(context)])
        pages += [f"## {name}", f"`{usage}`", *map(_paragraph, inspect.cleandoc(command.help or "").split("\n\n"))]
        pages.append(_table(own))
    for title, records in shared.items():
        heading, _, remark = title.removesuffix(")").partition(" (")
        pages += [f"## Shared options: {heading.lower()}", remark and f"{remark}.", _table(records.items())]
    return "\n\n".join(filter(None, pages))


def _paragraph(text: str) -> str:
    if not text.startswith("\b"):
        return html.escape(text, quote=False)
    return "\n".join(["```sh", *(line.strip() for line in text.splitlines()[1:]), "```"])


def _table(records: Iterable[tuple[str, str]]) -> str:
    rows = [f"| `{flags}` | {html.escape(text, quote=False).replace('|', '&#124;')} |" for flags, text in records]
    return "\n".join(["| Option | Meaning |", "|---|---|", *rows]) if rows else ""
