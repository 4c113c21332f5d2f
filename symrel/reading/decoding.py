"""From bytes to text."""

import codecs
import re

from symrel.errors import InputError

_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\ud800-\udfff]")


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text, with plain newlines. `encoding` is that of a file with no byte-order mark. A guess is noted."""
    stated = None if data.startswith(_BYTE_ORDER_MARKS) else encoding
    encoding = stated or _detect_encoding(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Try --encoding utf-8, cp1252 or cp949.") from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line}: this is not {encoding} text. Name the encoding with --encoding.") from None
    if not stated and not encoding.startswith("utf"):
        _refuse_two_encodings(data)
        if word := re.search(r"\w{0,10}[^\x00-\x7f]\w{0,10}", text):
            notes.append(f"encoding taken as {encoding}, giving {word[0]!r} (--encoding changes it)")
    # Joined files have a byte-order mark in the middle, and DOS ends a file with Ctrl-Z.
    text = re.sub(r"\r\r?\n|\r", "\n", text.replace("\ufeff", "").rstrip("\x1a\x00"))
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"line {line}: the character {control[0]!a} shows that this is not a text file. "
            "If it is one, name its encoding with --encoding."
        )
    return text


def _detect_encoding(data: bytes) -> str:
    # Loading chardet's models adds a sixth to the time of a small command, and ASCII leaves nothing to detect.
    if data.isascii() and b"\0" not in data.rstrip(b"\0"):
        return "utf-8"
    import chardet

    found = chardet.detect(data.removesuffix(b"\x1a"), max_bytes=len(data), prefer_superset=True, compat_names=False)
    if not found["encoding"]:
        raise InputError("this is not a text file. If it is one, name its encoding with --encoding.")
    return found["encoding"]


def _refuse_two_encodings(data: bytes) -> None:
    """Refuse UTF-8 with some lines in a code page. Read as one code page, a node's two spellings would be two nodes."""
    text = data.decode(errors="replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    if valid >= invalid > 0:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"line {line}: this is not UTF-8 text, as other lines are. Name the encoding with --encoding.")
