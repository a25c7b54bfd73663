"""Runs a page of the manual, and compares what the page says with what its commands answer.

- `sh` blocks run in order in one shell, and each `python` block is a whole program. A block that means to show a
  refusal says so in a comment: `# answers 422`.
- A comment such as `<!-- figures: 2.21 = answer.parameters.shape.estimate; 3 = len(answer.alerts) -->` checks figures
  that the paragraph, list or table above it quotes. `answer` is the latest JSON that curl received, and `answers`
  lists them all.
- A `json answer` block must be a part of that JSON. A `text output` block must be lines that the last block printed.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from markdown_it import MarkdownIt

from tests.support import ROOT

DOCUMENTED_URL = "http://127.0.0.1:8000"
# pandas stays out of the service's environment, where pyarrow would import it into every process.
CLIENT_PYTHON = ROOT / ".venv-clients" / "bin" / "python"
# Stands in for curl, to keep the status and the body of every response whatever the command does with its output.
CURL = """#!/bin/bash
for argument; do
    [[ $previous =~ ^(-[a-zA-Z]*o|--output)$ ]] && saved=$argument
    previous=$argument
done
{curl} --dump-header "$KEPT.$$" "$@" > "$KEPT.$$.body"
status=$?
[ "$status" = 0 ] || echo "HTTP/- 000" >> "$KEPT.headers"
cat "$KEPT.$$" >> "$KEPT.headers"
{{ tr -d '\\0' < "${{saved:-$KEPT.$$.body}}"; printf '\\0'; }} >> "$KEPT.bodies"
cat "$KEPT.$$.body"
exit "$status"
"""
FIGURES = re.compile(r"\s*<!-- figures:(.*?)-->", re.DOTALL)
NUMBER = re.compile(r"(?<![\w.,])\d+(?:,\d{3})*(?:\.\d+)?(?![\d,]*\d)")


@dataclass(frozen=True)
class Run:
    """What one block did."""

    statuses: set[str]
    answers: list
    printed: str


class Members(dict):
    """A JSON object whose members are attributes too."""

    def __getattribute__(self, name):
        return self[name] if name in self else super().__getattribute__(name)


def parsed(text):
    return MarkdownIt("commonmark").enable("table").parse(text)


def commands(text):
    return [token for token in parsed(text) if token.type == "fence" and token.info.strip() in ("sh", "python")]


def as_shell(command):
    if command.info.strip() == "sh":
        return command.content
    return f"{shlex.quote(str(CLIENT_PYTHON))} -c {shlex.quote(command.content)}\n"


def kept(path):
    return path.read_bytes().decode(errors="replace") if path.exists() else ""


def json_answers(bodies):
    for body in bodies.split("\0"):
        try:
            # With `-i`, the headers come first.
            yield json.loads(body.rpartition("\r\n\r\n")[2], object_hook=Members)
        except ValueError:
            continue


def run(blocks, url, directory):
    """Runs the blocks beside a copy of examples/. Gives each one's `Run`, and the shell's error if it had one."""
    shutil.copytree(ROOT / "examples", directory / "examples")
    tools = directory / ".tools"
    tools.mkdir()
    (tools / "curl").write_text(CURL.format(curl=shlex.quote(shutil.which("curl"))))
    (tools / "curl").chmod(0o755)
    script = "".join(
        f'export KEPT={shlex.quote(f"{tools}/{number}")}\nexec > "$KEPT.printed"\n{as_shell(block)}\n'
        for number, block in enumerate(blocks)
    )
    path = os.pathsep.join([str(tools), str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script.replace(DOCUMENTED_URL, url)],
        cwd=directory,
        env=os.environ | {"PATH": path, "no_proxy": "127.0.0.1"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=600,
    )
    runs = [
        Run(
            statuses=set(re.findall(r"^HTTP/\S+ (\d{3})", kept(tools / f"{number}.headers"), re.MULTILINE)),
            answers=list(json_answers(kept(tools / f"{number}.bodies"))),
            printed=kept(tools / f"{number}.printed"),
        )
        for number in range(len(blocks))
    ]
    return runs, f"exit {done.returncode}: {done.stderr.decode(errors='replace')}" if done.returncode else None


def status_faults(command, statuses):
    seen = statuses - {"100", "200", "204"}
    meant = set(re.findall(r"# answers (\d{3})", command))
    # A job in place of the result is a fault too, unless the command provides for one.
    allowed = meant | ({"202"} if "Prefer:" in command else set())
    if not meant <= seen <= allowed:
        yield f"answered {sorted(seen)} where {sorted(meant)} was meant:\n{command}"


def rounds_to(value, figure):
    """Whether the value, at the digits that the figure shows, is the figure. Closing zeros may be rounding."""
    digits = figure.replace(",", "").replace("−", "-").removesuffix("%")
    shown = Decimal(digits) if "." in digits else Decimal(digits).normalize()
    scaled = value * 100 if figure.endswith("%") else value
    return abs(scaled - float(shown)) <= 0.5000001 * 10.0 ** shown.as_tuple().exponent


def checks_in(comment):
    return [[side.strip() for side in entry.split("=", 1)] for entry in comment.split(";") if entry.strip()]


def figure_faults(comment, passage, answers):
    for figure, expression in checks_in(comment):
        if not re.search(rf"(?<![\d.,]){re.escape(figure.strip(chr(34)))}(?![.,]?\d)", " ".join(passage.split())):
            yield f"{figure} is checked, but the passage does not quote it:\n{passage}"
        try:
            value = eval(f"({expression})", {"answer": answers[-1], "answers": answers})
            agrees = str(value) == figure.strip('"') if figure.startswith('"') else rounds_to(value, figure)
        except (AttributeError, LookupError, TypeError, StopIteration) as error:
            value, agrees = repr(error), False
        if not agrees:
            yield f"the page says {figure}, but {expression} is {value}"


def is_part_of(shown, actual):
    if isinstance(shown, dict):
        return isinstance(actual, dict) and all(key in actual and is_part_of(shown[key], actual[key]) for key in shown)
    if isinstance(shown, list):
        return isinstance(actual, list) and all(any(is_part_of(one, item) for item in actual) for one in shown)
    if isinstance(shown, Decimal):
        return isinstance(actual, int | float) and rounds_to(actual, str(shown))
    if isinstance(shown, str) and shown.endswith("..."):
        return isinstance(actual, str) and actual.startswith(shown.removesuffix("..."))
    return shown == actual


def faults_in(text, url, directory):
    """Describes each command of a page that goes wrong, and each quoted answer or figure that differs."""
    runs, error = run(commands(text), url, directory)
    faults = [error] if error else []
    remaining, lines = iter(runs), text.splitlines()
    answers, printed, passage = [], "", ""
    for token in parsed(text):
        kind = token.info.strip() if token.type == "fence" else None
        if kind in ("sh", "python"):
            done = next(remaining)
            faults += status_faults(token.content, done.statuses)
            answers, printed = answers + done.answers, done.printed
        elif kind == "json answer":
            shown = json.loads(token.content, parse_float=Decimal, parse_int=Decimal)
            if not (answers and is_part_of(shown, answers[-1])):
                faults.append(f"this is not a part of the answer:\n{token.content}")
        elif kind == "text output":
            missing = {*map(str.rstrip, token.content.splitlines())} - {"", *map(str.rstrip, printed.splitlines())}
            faults += [f"this line was not printed: {line}" for line in sorted(missing)]
        elif token.type == "html_block" and (comment := FIGURES.match(token.content)):
            faults += figure_faults(comment[1], passage, answers)
        elif token.level == 0 and token.map:
            passage = FIGURES.sub("", "\n".join(lines[slice(*token.map)]))
    return faults


def unchecked_figures(text):
    """The numbers in a page's prose that have decimals or thousands, and are neither checked nor in a command."""
    known = " ".join(figure for comment in FIGURES.findall(text) for figure, _ in checks_in(comment))
    known += " " + " ".join(command.content.replace(",", " ") for command in commands(text))
    values = {float(number.replace(",", "")) for number in NUMBER.findall(known)}
    prose = (child.content for token in parsed(text) for child in token.children or () if child.type == "text")
    numbers = (number for words in prose for number in NUMBER.findall(words) if not number.isdigit())
    return [number for number in numbers if float(number.replace(",", "")) not in values]
