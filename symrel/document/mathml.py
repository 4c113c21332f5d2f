"""LaTeX mathematics as MathML, which browsers set and Word takes as an equation."""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, tostring

from symrel.errors import InputError

_NAMESPACE = "http://www.w3.org/1998/Math/MathML"
_TOKEN = re.compile(r"\\(?:begin|end)\{[\w*]+\}|\\[A-Za-z]+|\\.|.", re.DOTALL)
_TEXT = re.compile(r"\\(?:text|mathrm|operatorname)\{((?:\\[^A-Za-z]|\{\}|[^\\{}])*)\}")
_AROUND_ROWS = re.compile(
    r"\\(?:begin|end)\{align(?:ed|\*)?\}|\\label\{[^{}]*\}|\\(?:notag|begingroup|endgroup|allowdisplaybreaks)\b"
)
# A symbol of the user's own may be any LaTeX. Nothing of it may become a link or a style.
_ATTRIBUTES = {"stretchy", "fence", "form", "linethickness", "mathvariant", "width", "accent", "minsize", "maxsize"}
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def mathml(latex: str, *, block: bool = True, large: bool = False) -> str:
    r"""One `math` element. `latex` is one line, or rows that are joined by \\ and lined up at their &.

    >>> print(mathml("p_{1}", block=False))
    <math xmlns="http://www.w3.org/1998/Math/MathML"><msub><mi>p</mi><mn>1</mn></msub></math>
    """
    root = Element("math", {"xmlns": _NAMESPACE} | ({"display": "block"} if block else {}))
    if large:  # Sums and fractions as in a display, though it is not one.
        root.set("displaystyle", "true")
    rows = [row for row in split_outside_groups(_AROUND_ROWS.sub("", latex), "\\\\") if row.strip()]
    if len(rows) == 1:
        root.append(_converted(" ".join(split_outside_groups(rows[0], "&"))))
    else:
        table = SubElement(root, "mtable", columnalign="right left", columnspacing="0", displaystyle="true")
        for row in rows:
            line = SubElement(table, "mtr")
            for cell in split_outside_groups(row, "&"):
                SubElement(line, "mtd").append(_converted(cell))
    return tostring(root, encoding="unicode", short_empty_elements=False)


def split_outside_groups(latex: str, separator: str) -> list[str]:
    parts = [""]
    depth = 0
    for token in _TOKEN.findall(latex):
        depth += token.startswith(("{", r"\begin{")) - token.startswith(("}", r"\end{"))
        if token == separator and not depth:
            parts.append("")
        else:
            parts[-1] += token
    return parts


def _converted(latex: str) -> Element:
    """latex2mathml neither unescapes text nor escapes it, so it sees each text only as a number."""
    from latex2mathml.converter import convert_to_element

    texts: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        texts.append(re.sub(r"\\(.)|\{\}", lambda escape: escape[1] or "", match[1]))
        return rf"\text{{#{len(texts) - 1}}}"

    if not latex.strip():
        return Element("mrow")
    try:
        row: Element = convert_to_element(_TEXT.sub(set_aside, latex.replace("{,}", r"\text{,}")))[0]
    except Exception as error:  # Its errors share no other class.
        raise InputError(f"Cannot write {latex[:80]} as MathML: it is not well-formed LaTeX.") from error
    for element in row.iter():
        element.attrib = {key: html.unescape(value) for key, value in element.items() if key in _ATTRIBUTES}
        text = html.unescape(element.text or "")
        if element.tag == "mtext" and re.fullmatch(r"#\d+", text):
            text = re.sub("^ | $", "\u00a0", texts[int(text[1:])])
        elif re.fullmatch(r"\\[A-Za-z]+", text):
            raise InputError(f"Cannot write {text} as MathML. Use a symbol of LaTeX or amsmath.")
        elif text == "′":
            element.tag = "mo"
        element.text = _NOT_IN_XML.sub("\ufffd", text)
    for element in list(row.iter()):
        element[:] = list(_unwrapped(element))
    return row[0] if len(row) == 1 else row


def _unwrapped(parent: Element) -> Iterator[Element]:
    """A row of one thing is that thing, unless it is there to take the space from round an operator."""
    return (row[0] if row.tag == "mrow" and len(row) == 1 and row[0].tag != "mo" else row for row in parent)
