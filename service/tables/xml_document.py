"""XML as a tree of elements that know their lines. A DTD is refused, and with it every entity but XML's own five."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from service.operations.problems import too_large
from service.tables.charsets import marked_encoding
from service.tables.refusals import malformed

MOST_DEPTH = 100
_SPACE_BEFORE = re.compile(rb"\A(\xef\xbb\xbf)?\s+")


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)


def looks_like_xml(content: bytes) -> bool:
    return content[:4096].decode(marked_encoding(content), "ignore").lstrip("\ufeff \t\r\n").startswith("<")


def read_xml(content: bytes, charset: str | None, most_elements: int) -> Element:
    """Return the root element, or raise a Problem. `charset` serves only where the file declares no encoding."""
    parser, elements = expat.ParserCreate(None if b"encoding" in content[:200] else charset), 0
    open_elements = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal elements
        if (elements := elements + 1) > most_elements or len(open_elements) > MOST_DEPTH:
            raise too_large(f"The XML is past the limit of {most_elements:,} elements or of {MOST_DEPTH} levels.")
        element = Element(tag, attributes, parser.CurrentLineNumber)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def refuse_dtd(_: str, system_id: str | None, public_id: str | None, has_subset: bool) -> None:
        # A DOCTYPE with only a name declares nothing, and many programs write one.
        if has_subset or system_id is not None or public_id is not None:
            line = parser.CurrentLineNumber
            raise malformed(f"Line {line}: XML with a DTD or entities is not read. Remove its DOCTYPE.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: open_elements.pop()
    parser.CharacterDataHandler = lambda text: None if text.isspace() else open_elements[-1].text.append(text)
    parser.StartDoctypeDeclHandler = refuse_dtd
    try:
        parser.Parse(_SPACE_BEFORE.sub(b"", content), True)  # Space before the declaration is common, and not allowed.
    except expat.ExpatError as error:
        where = f"at line {error.lineno}, column {error.offset + 1}"
        raise malformed(f"The body is not valid XML: {expat.ErrorString(error.code)} {where}.") from None
    except (LookupError, ValueError):
        raise malformed("The XML is in an encoding that is not read. Save it as UTF-8.") from None
    return open_elements[0].children[0]
