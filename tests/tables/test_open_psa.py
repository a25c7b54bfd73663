import json
import math
from collections import Counter

import pytest

from service.operations.problems import Problem
from service.pipeline.messages import Submission
from service.pipeline.reading import read
from service.tables import open_psa
from tests.support import ROOT

EXAMPLE = (ROOT / "examples/cooling.xml").read_text()
EVENTS = "".join(
    f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'
    for name, value in {"a": 0.1, "b": 0.2}.items()
)
A, B = '<basic-event name="a"/>', '<event name="b"/>'


def answer(content, **query):
    content = content.encode() if isinstance(content, str) else content
    return json.loads(read(Submission("/v1/fault-trees", content, None, query)).run())


def file_of(formula, more=""):
    return f'<opsa-mef>\n<define-gate name="top">{formula}</define-gate>\n{more}\n{EVENTS}</opsa-mef>'


def file_with(expression, parameter='<float value="0.01"/>'):
    more = f'<define-parameter name="r">{parameter}</define-parameter>'
    return file_of(A, more).replace('<float value="0.1"/>', expression)


def test_arithmetic_weibull_lives_and_deviates():
    difference = '<sub><int value="1"/><mul><parameter name="r"/><int value="20"/></mul><float value="0.3"/></sub>'
    assert answer(file_with(difference))["probability"] == pytest.approx(0.5)
    weibull = '<Weibull><int value="100"/><int value="2"/><int value="0"/><system-mission-time/></Weibull>'
    assert answer(file_with(weibull), time="50")["probability"] == pytest.approx(1 - math.exp(-0.25))
    deviate = '<lognormal-deviate><parameter name="r"/><int value="3"/><float value="0.95"/></lognormal-deviate>'
    found = answer(file_with(deviate))
    assert found["probability"] == pytest.approx(0.01)
    assert "uncertainty_not_carried" in [warning["code"] for warning in found["warnings"]]


@pytest.mark.parametrize(
    "saved",
    [
        EXAMPLE.encode(),
        EXAMPLE.replace("<opsa-mef", "<!DOCTYPE opsa-mef>\n<opsa-mef").encode(),
        ("\ufeff\r\n" + EXAMPLE.replace("\n", "\r\n")).encode(),
        EXAMPLE.encode("utf-16"),
        EXAMPLE.replace('"1.0"', '"1.0" encoding="windows-1252"').replace("lost", "coupé").encode("cp1252"),
    ],
)
def test_the_example_has_its_closed_form_however_it_is_saved(saved):
    pump = -math.expm1(-2e-5 * 720)
    alone = 0.95 * pump
    works = (1 - 0.02 * 0.015) * (1 - 1e-4) * (1 - 0.05 * pump) * (1 - 3 * alone**2 + 2 * alone**3)
    assert answer(saved, time="720")["probability"] == pytest.approx(1 - works)


@pytest.mark.parametrize(
    ("formula", "more", "probability"),
    [
        (f"<nand>{A}{B}</nand>", "", 0.98),
        (f"<nor>{A}{B}</nor>", "", 0.72),
        (f"<and>{A}<not>{B}</not></and>", "", 0.08),
        (A, "", 0.1),
        (f'<or>{A}<and>{B}<house-event name="h"/></and></or>', '<define-house-event name="h"/>', 0.1),
        (f'<or>{A}<and>{B}<constant value="true"/></and></or>', "", 0.28),
        (
            '<event name="c"/>',
            '<define-basic-event name="c"><exponential><parameter name="r"/><int value="10"/></exponential>'
            '</define-basic-event><define-parameter name="r" unit="hours-1"><float value="0.01"/></define-parameter>',
            1 - math.exp(-0.1),
        ),
    ],
)
def test_formulas_and_expressions(formula, more, probability):
    assert answer(file_of(formula, more))["probability"] == pytest.approx(probability)


@pytest.mark.parametrize(
    ("content", "status", "named"),
    [
        ('<!DOCTYPE opsa-mef [<!ENTITY p "0.1">]>' + file_of(A), 400, "DTD"),
        (('<!DOCTYPE opsa-mef SYSTEM "">' + file_of(A)).encode("utf-16"), 400, "DTD"),
        ("<!DOCTYPE opsa-mef>" + file_of('<event name="&p;"/>'), 400, "entity"),
        (file_with('<div><int value="1"/><int value="0"/></div>'), 422, "finite"),
        (file_with('<lognormal-deviate><int value="0"/><int value="1"/></lognormal-deviate>'), 422, "not supported"),
        (file_with('<parameter name="r"/>', '<add><parameter name="r"/><int value="1"/></add>'), 422, "itself"),
        (file_of('<event name="&p;"/>'), 400, "entity"),
        (file_of(A)[:-5], 400, "line 4"),
        ('<?xml version="1.0" encoding="nonsense"?>' + file_of(A), 400, "encoding"),
        (file_of("<or>" * 200 + A + "</or>" * 200), 413, "levels"),
        ("<html/>", 422, "opsa-mef"),
        (file_of(f"<imply>{A}{B}</imply>"), 422, "Line 2: The element `imply`"),
        (file_of(A, '<define-substitution name="s"/>'), 422, "Line 3: The element `define-substitution`"),
        (file_of(A, '<define-basic-event name="c"><Weibull/></define-basic-event>'), 422, "`Weibull`"),
        (file_of(A, '<define-basic-event name="c"/>'), 422, "must hold a probability"),
        (file_of(A, '<define-CCF-group name="c" model="MGL"/>'), 422, "'MGL'"),
        (file_of(A, EVENTS), 422, "line 3 too"),
        (file_of('<gate name="absent"/>'), 422, "never defined"),
        (file_of(A).replace("0.1", "0,1"), 422, "'0,1'"),
        (file_of(A).replace("0.1", "1.1"), 422, "/events/a/probability"),
        (
            file_of(A, '<define-parameter name="r" unit="fit"><float value="1"/></define-parameter>').replace(
                '<float value="0.1"/>', '<parameter name="r"/>'
            ),
            422,
            "'fit'",
        ),
    ],
)
def test_what_is_not_read_is_refused_by_name(content, status, named):
    with pytest.raises(Problem) as refusal:
        answer(content)
    assert (refusal.value.status, named in refusal.value.detail) == (status, True), refusal.value.detail


def test_of_several_tops_the_query_chooses_one():
    content = file_of(A, f'<define-gate name="other">{B}</define-gate>')
    with pytest.raises(Problem) as refusal:
        answer(content)
    assert [answer(content, **remedy.set)["probability"] for remedy in refusal.value.errors[0].remedies] == [0.1, 0.2]


def test_a_long_name_is_refused_before_nested_gates_repeat_it():
    with pytest.raises(Problem) as caught:
        answer(file_of(f"<or><not>{A}</not>{B}</or>").replace('"top"', f'"{"g" * 201}"'))
    assert caught.value.detail.startswith("Line 2: The name")


@pytest.mark.parametrize(
    "value", ['<float value="0.1"/>', '<exponential><float value="0.1"/><int value="1"/></exponential>']
)
def test_a_parameter_is_read_once_however_many_events_use_it(monkeypatch, value):
    """Otherwise a small file with a long parameter and many uses of it takes minutes."""
    seen = []
    for name in ("_contents", "_number"):
        own = getattr(open_psa, name)
        monkeypatch.setattr(open_psa, name, lambda element, *rest, own=own: seen.append(element) or own(element, *rest))
    events = "".join(f'<define-basic-event name="e{n}"><parameter name="r"/></define-basic-event>' for n in range(20))
    open_psa.read_open_psa(file_of(A, f'<define-parameter name="r">{value}</define-parameter>{events}').encode(), None)
    assert max(Counter(map(id, seen)).values()) == 1
