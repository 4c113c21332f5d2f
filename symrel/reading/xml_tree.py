"""XML as a small tree that knows its line numbers, which ElementTree does not keep."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from symrel.errors import InputError
from symrel.limits import current_limits, exceeded
from symrel.reading.input_file import require_cells


@dataclass(slots=True)
class Element:
    """`tag` is without its namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)
    source: str = ""  # The file, if the tree may be joined from several.

    @property
    def where(self) -> str:
        return f"{self.source}, line {self.line}" if self.source else f"line {self.line}"

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute, "").strip()

    def named(self, tag: str) -> list["Element"]:
        """The children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def walk(self) -> Iterator["Element"]:
        """This element and all below it, in file order."""
        stack = [self]
        while stack:
            element = stack.pop()
            yield element
            stack.extend(reversed(element.children))


class _TreeBuilder(ContentHandler):
    def __init__(self, source: str, line: Callable[[], int]) -> None:
        self.open_elements = [Element("", {}, 0)]
        self._source, self._line, self._deepest = source, line, current_limits().nesting

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        if len(self.open_elements) > self._deepest:
            raise exceeded("nesting", f"The depth of the XML elements ({len(self.open_elements):,})")
        element = Element(name.rpartition(":")[2], dict(attrs.items()), self._line(), source=self._source)
        self.open_elements[-1].children.append(element)
        self.open_elements.append(element)

    def endElement(self, name: str) -> None:
        self.open_elements.pop()

    def characters(self, content: str) -> None:
        self.open_elements[-1].pieces.append(content)

    def skippedEntity(self, name: str) -> None:
        raise InputError(f"line {self._line()}: the entity {name!r} is not defined. Write its value in place.")


def parse_xml(text: str, source: str = "") -> Element:
    """The root element. defusedxml refuses entity declarations, which can expand without end or name other files."""
    from defusedxml import EntitiesForbidden, expatreader

    # An element takes several times the memory of a cell. A default attribute would be copied into each, uncounted.
    require_cells(2 * text.count("<") - 2 * text.count("</") + text.count("=") // 2)
    if "<!ATTLIST" in text:
        line = text.count("\n", 0, text.index("<!ATTLIST")) + 1
        raise InputError(f"line {line}: the XML declares default attributes. Write their values in place.")
    body = text.lstrip()
    blank_lines = text.count("\n", 0, len(text) - len(body))
    # A DOCTYPE may name another file, which SAX does not open.
    parser = expatreader.create_parser(forbid_external=False)
    builder = _TreeBuilder(source, lambda: parser.getLineNumber() + blank_lines)
    parser.setContentHandler(builder)
    try:
        parser.feed(body)
        parser.close()
    except EntitiesForbidden as error:
        line = parser.getLineNumber() + blank_lines
        raise InputError(
            f"line {line}: the XML declares an entity ({error.name!r}). Write its value in place."
        ) from None
    except SAXParseException as error:
        raise InputError(f"line {(error.getLineNumber() or 1) + blank_lines}: bad XML: {error.getMessage()}.") from None
    return builder.open_elements[0].children[0]
