"""A file being read: its bytes, its text, what the user said about it, and what has been inferred."""

import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Protocol

from symrel.errors import InputError
from symrel.limits import current_limits, exceeded
from symrel.reading.decoding import decode
from symrel.reading.sizes import require_cells

FilePath = str | os.PathLike[str]


class DataFrame(Protocol):
    """A pandas DataFrame or Series. symrel does not need pandas, so it knows them by this method."""

    def to_csv(self, *, index: bool, header: bool) -> str: ...


Source = FilePath | IO[str] | IO[bytes] | DataFrame


@dataclass(frozen=True)
class Options:
    """What the user said about a file. `read` describes each field."""

    directed: bool | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    header: bool | None = None
    exact: bool = False
    shared_names: bool = False
    time_unit: str | None = None


@dataclass
class InputFile:
    """The input of every format's reader."""

    path: Path
    data: bytes
    options: Options
    notes: list[str] = field(default_factory=list)

    @cached_property
    def text(self) -> str:
        text = decode(self.data, self.options.encoding, self.notes)
        if text.lstrip().startswith("```"):  # copied from Markdown with its fence
            text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
        if not text.strip():
            raise InputError("the file is empty.")
        require_cells(text.count("\n"))
        return text

    def lines(self, comment: str = "#") -> Iterator[tuple[str, str]]:
        """The place and the trimmed text of each line that is neither blank nor a comment."""
        for number, line in enumerate(self.text.split("\n"), 1):
            if (line := line.strip()) and not line.startswith(comment):
                yield f"line {number}", line


@contextmanager
def open_input(source: Source, options: Options) -> Iterator[InputFile]:
    """Read a path, "-" for standard input, an open file or a DataFrame.

    An InputError inside the block gets the file's name in front.
    """
    name = source_name(source)
    try:
        content = _read(source)
        if isinstance(content, str):
            content, options = content.encode(errors="replace"), replace(options, encoding="utf-8")
        yield InputFile(Path(name.removesuffix(".gz")), content, options)
    except InputError as error:
        message = str(error)
        raise InputError(f"{name}{',' if message.startswith(('line ', 'sheet ')) else ':'} {message}") from None


def source_name(source: Source) -> str:
    """What messages call a source."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    if hasattr(source, "to_csv"):
        return type(source).__name__
    if not hasattr(source, "read"):
        raise InputError(f"Expected the path of a file, an open file or a DataFrame, not a {type(source).__name__}.")
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "open file"


def _read(source: Source) -> bytes | str:
    try:
        if isinstance(source, str | os.PathLike):
            if source != "-":
                with open(os.path.expanduser(source), "rb") as stream:
                    data = _read_within_limit(stream)
            elif hasattr(sys.stdin, "buffer"):
                data = _read_within_limit(sys.stdin.buffer)
            else:
                raise OSError("it is closed, or is no stream of bytes")
        else:
            data = _read_within_limit(io.StringIO(_as_csv(source)) if hasattr(source, "to_csv") else source)
        if isinstance(data, bytes) and data.startswith(b"\x1f\x8b"):
            return _read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))
        return data
    except InputError:
        raise
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', None) or error}.") from None


def _as_csv(frame: DataFrame) -> str:
    """Labels that only number the rows or the columns are left out, unless they are those of a matrix."""
    index, columns = getattr(frame, "index"), getattr(frame, "columns", None)  # noqa: B009
    if columns is None or len(columns) == 1 or index.equals(columns):
        return frame.to_csv(index=True, header=True)
    numbered = index.dtype.kind in "iu" and index.name is None
    return frame.to_csv(index=not numbered, header=list(columns) != list(range(len(columns))))


def _read_within_limit(stream: IO[str] | IO[bytes] | io.BufferedIOBase) -> bytes | str:
    """Bytes, or text if the stream gives text."""
    data, is_text = bytearray(), False
    while chunk := stream.read(2**20):
        is_text = isinstance(chunk, str)
        data += chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
        if len(data) > current_limits().file_size:
            raise exceeded("file_size", "The size of the file")
    return data.decode() if is_text else bytes(data)
