"""Rendering a request, and reading back what was rendered."""

import csv
import io
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import orjson

from service.operations.registry import OPERATIONS
from service.rendering import render, view_for

# Python's own spellings, which no reader should meet.
LEAKS = re.compile(r"\b(None|nan|inf)\b|np\.float|\{'")
AWKWARD_TEXT = [
    "<script>document.title = 'run'</script>",
    '"><img src=missing.png>',
    r"$\frac{1$ and $x^2$",
    "=1+2",
    "_leading",
    "bell\x07 nul\x00 line\nbreak \u202eover",
    "{{ 7 * 7 }}",
    "泵 Größe",
]


def answered(path, body):
    """What loads the request, and its JSON result."""
    operation = OPERATIONS[path]
    request, _ = operation.load(orjson.loads(orjson.dumps(body, option=orjson.OPT_SERIALIZE_NUMPY)))
    return lambda: request, orjson.loads(orjson.dumps(operation.answer(request)))


def rendered(path, body, format):
    return render(path, *answered(path, body), format)


def view_of(path, body):
    return view_for(path, *answered(path, body))


def marks(chart, kind):
    return [mark for mark in chart.marks if isinstance(mark, kind)]


def svg_text(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def csv_rows(sheet):
    return list(csv.DictReader(io.StringIO(sheet.decode("utf-8-sig"), newline="")))


class Report(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = [], [], ""
        self.feed(html.decode())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        if self.tags and self.tags[-1] != "style":
            self.text += data
