"""Names respelled in the characters that pdflatex can set with its default fonts."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

# TeX's mathematics fonts have these Greek letters. Each of the others looks like a Latin one.
GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
GREEK |= {letter: GREEK[letter.lower()].title() for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"} | {"ς": "varsigma"}

_SET_AS_THEY_ARE = frozenset("ÆæØøßŁłŒœıȘșȚț–—‘’“”") | GREEK.keys()
_ACCENTS = frozenset("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327")
# anyascii would spell these Greek letters by their sounds, and blur these signs.
_RESPELLED = {
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **dict(zip('"„«»·×→←↔', ("”", "“", "“", "”", ".", "x", "->", "<-", "<->"), strict=True)),
}
_JOINERS = "\u200c\u200d"
_KOREAN_WORD = re.compile("[\uac00-\ud7a3]+")
_keeps_scripts = ContextVar("keeps_scripts", default=False)


@contextmanager
def own_scripts() -> Iterator[None]:
    """Within this, `respell` keeps every printable character: the LaTeX is for MathML or Word, not for pdflatex."""
    token = _keeps_scripts.set(True)
    try:
        yield
    finally:
        _keeps_scripts.reset(token)


def respell(text: str, longest: int | None = None) -> str:
    """One line of ASCII, accented Latin and Greek, with its middle cut out if it is past `longest`.

    >>> respell("Köln 서울 Москва 🚀")
    'Köln Seoul Moskva :rocket:'
    """
    text = " ".join(text.split())
    if _keeps_scripts.get():
        text = "".join(char if char.isprintable() or char in _JOINERS else _character(char) for char in text)
    elif not (text.isascii() and text.isprintable() and '"' not in text):
        # anyascii starts every syllable with a capital.
        text = _KOREAN_WORD.sub(lambda word: _in_ascii(word[0]).title(), unicodedata.normalize("NFC", text))
        text = "".join(map(_character, text))
    if longest is not None and len(text) > longest:
        end = longest // 3
        text = f"{text[: longest - end - 3].rstrip()}...{text[-end:].lstrip()}"
    return text


def told_apart(spelled: Sequence[str], exact: Sequence[bool]) -> list[str]:
    """Number the spellings that have come out alike. One that is `exact`, and so not respelled, gets no number."""
    result = list(spelled)
    wanted = set(spelled)
    copies: dict[str, int] = {}
    for place in sorted(range(len(result)), key=lambda place: not exact[place]):
        text = spelled[place]
        copies[text] = copies.get(text, 0) + 1
        if copies[text] > 1:
            while f"{text} ({copies[text]})" in wanted:
                copies[text] += 1
            result[place] = f"{text} ({copies[text]})"
    return result


def _in_ascii(text: str) -> str:
    from anyascii import anyascii

    return anyascii(text)


def _character(character: str) -> str:
    if character in _RESPELLED:
        return _RESPELLED[character]
    if " " <= character <= "~" or character in _SET_AS_THEY_ARE:
        return character
    letter, *marks = list(unicodedata.normalize("NFKD", character))
    if character < "\u0180" and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return character
    if letter in GREEK and all(map(unicodedata.combining, marks)):
        return letter
    if character.isprintable() or character in _JOINERS:
        return _in_ascii(character).replace('"', "”")
    return f"[U+{ord(character):04X}]"
