"""An upload: its files, and other fields that act like query members."""

from collections.abc import Collection
from dataclasses import dataclass, field

from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.http import parse_options_header
from werkzeug.sansio.multipart import Data, Epilogue, Field, File, MultipartDecoder, NeedData

from service.operations.problems import too_large
from service.tables.charsets import blocks, code_page, decoded
from service.tables.refusals import malformed, names

MOST_PARTS = 200
LONGEST_FIELD = 2**20


@dataclass(frozen=True, eq=False)
class Upload:
    field: str
    filename: str
    content: bytes
    content_type: str | None

    @property
    def media_type(self) -> str:
        return parse_options_header(self.content_type)[0].lower()

    @property
    def charset(self) -> str | None:
        parameters = parse_options_header(self.content_type)[1]
        return code_page(parameters["charset"]) if "charset" in parameters else None


@dataclass
class _Part:
    name: str
    content_type: str | None
    filename: str | None
    pieces: list[bytes] = field(default_factory=list)


def read_uploads(
    body: bytes, content_type: str | None, fields: Collection[str] = ()
) -> tuple[list[Upload], list[tuple[str, str]]]:
    """The files, and the other fields. A plain body is the file `file`.

    With `fields`, there may be a file in each of them, and several in `file`. Otherwise there is one, in `file`.
    """
    media_type, parameters = parse_options_header(content_type)
    if media_type.lower() != "multipart/form-data":
        return [Upload("file", "", body, content_type)], []
    try:
        parts = _parts(body, parameters.get("boundary", "").encode("latin-1"))
    except RequestEntityTooLarge:
        raise too_large(f"An upload may have {MOST_PARTS} parts, each with a short header.") from None
    except (ValueError, LookupError):
        raise malformed("The multipart body is cut short, or does not match the boundary in Content-Type.") from None
    # A form sends a part with no name and no content for each file that was not chosen.
    parts = [part for part in parts if not (part.name in fields and not part.filename and not any(part.pieces))]
    files = [part for part in parts if part.filename is not None or part.name in ("file", *fields)]
    _check_fields([part.name for part in files], fields)
    others = [part for part in parts if part.filename is None and part.name not in ("file", *fields)]
    if sum(len(piece) for part in others for piece in part.pieces) > LONGEST_FIELD:
        raise too_large(f"The fields beside `file` are past the limit of {LONGEST_FIELD:,} bytes.")
    return (
        [Upload(part.name, part.filename or "", b"".join(part.pieces), part.content_type) for part in files],
        _texts(others),
    )


def _texts(parts: list[_Part]) -> list[tuple[str, str]]:
    """Each field in the charset that it declares, or else in the form's `_charset_` (RFC 7578), or else in UTF-8."""
    sent = [Upload(part.name, "", b"".join(part.pieces), part.content_type) for part in parts]
    usual = next((code_page(one.content.decode("latin-1")) for one in sent if one.field == "_charset_"), None)
    return [(one.field, decoded(one.content, one.charset or usual)) for one in sent if one.field != "_charset_"]


def _check_fields(sent: list[str], fields: Collection[str]) -> None:
    found = f"files in {names(sent)}" if sent else "none"
    if not fields and sent != ["file"]:
        raise malformed(f"An upload needs one file, in the field `file`. This one has {found}.")
    if fields and not (
        0 < len(sent) <= len(fields)
        and all(name == "file" or (name in fields and sent.count(name) == 1) for name in sent)
    ):
        raise malformed(f"An upload takes one file in each of {names(fields)}, or one in `file`. This one has {found}.")


def _parts(body: bytes, boundary: bytes) -> list[_Part]:
    if not boundary:
        raise ValueError("no boundary")
    decoder = MultipartDecoder(boundary, max_form_memory_size=4 * LONGEST_FIELD, max_parts=MOST_PARTS)
    parts: list[_Part] = []
    for block in blocks(body):
        decoder.receive_data(block)
        _drain(decoder, parts)
    decoder.receive_data(None)
    _drain(decoder, parts)
    return parts


def _drain(decoder: MultipartDecoder, parts: list[_Part]) -> None:
    while not isinstance(event := decoder.next_event(), NeedData | Epilogue):
        if isinstance(event, Field | File):
            parts.append(_Part(event.name or "", event.headers.get("Content-Type"), getattr(event, "filename", None)))
        elif isinstance(event, Data):
            parts[-1].pieces.append(event.data)
