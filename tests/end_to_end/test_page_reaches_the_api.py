"""The page at `/` can run every route, and apply every remedy that the reference cases raise."""

import json
import re
from importlib.machinery import SourceFileLoader
from types import ModuleType
from urllib.parse import parse_qsl, urlsplit

import pytest

from service.api.reference.computations import ROUTES
from service.pipeline.messages import Submission
from tests.end_to_end import page_steps as steps
from tests.remedies import answer_to, questions, submission_of
from tests.support import SHARED

DATA = "#chosen, #option-data, #option-lots, #option-records"


def as_read(request):
    """The JSON body that the service makes of a request and its query."""
    address = urlsplit(request.url)
    query = {name: text for name, text in parse_qsl(address.query) if name != "format"}
    return Submission(address.path, request.post_data_buffer, None, query).reading().body


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.path)
def test_a_route_s_examples_are_sent_as_they_stand_and_the_first_gives_a_report(shared_page, route):
    page, sent = shared_page, []
    steps.pick(page, route.path)
    first, *others = route.examples
    # The later examples are stopped on their way, since only their fields can differ.
    page.route("**/v1/**", lambda call: sent.append(call.request) or call.fulfill(status=422, json={"detail": "No."}))
    for title in others:
        page.get_by_role("button", name=title, exact=True).click()
        steps.run(page)
    page.unroute("**/v1/**")
    page.get_by_role("button", name=first, exact=True).click()
    with page.expect_request(f"**{route.path}?*") as caught:
        report = steps.make_report(page)
    preset = {"total_row": True} if route.path == "/v1/warranty/reserves" else {}
    examples = [preset | example for example in json.loads(json.dumps(list(route.examples.values())))]
    assert list(map(as_read, [caught.value, *sent])) == examples
    assert "Fieldlife" in report.text_content()


def reference_remedies():
    """One of each kind: a remedy's route, its members, and whether it came with a file and with a refusal."""
    checker, found = ModuleType("checker"), {}
    exec(SourceFileLoader("checker", str(SHARED / "check")).get_source("checker"), vars(checker))
    for file in sorted((SHARED / "cases").rglob("*.json")):
        case = json.loads(file.read_text())
        for check in case["checks"]:
            path, _, query = check["path"].partition("?")
            body, headers = checker.request(case.get("base", {}), check, file.parent)
            answer = answer_to(submission_of(path, body, parse_qsl(query), headers.get("Content-Type")))
            if is_json := isinstance(body, dict):
                body = json.dumps(body).encode()
            files = [file.parent / name for name in check.get("files", {}).values()]
            files = files or [steps.made_up(body, "request.json" if is_json else "table.csv")]
            for question in questions(answer):
                for remedy in question.get("remedies", ()):
                    members = tuple(remedy.get("set") or [remedy.get("ask") or remedy["path"]])
                    kind = path, members, "set" in remedy, is_json, "errors" in answer
                    if kind not in found or len(body) < found[kind][0]:
                        found[kind] = len(body), ((path, parse_qsl(query), files), "errors" in answer, remedy)
    return [asked for _, asked in found.values()]


def remedy_button(page, label):
    """The page puts its own words for the members and routes in a label."""
    words = ".+".join(map(re.escape, re.split(r"`[^`]*`|/v1/[\w/-]+", label))).replace("/", r"\/")
    return page.locator("#run-refusal, #result-questions").get_by_role("button", name=re.compile(f"^{words}…?$"))


def apply_ask(page, buttons, name):
    """Several buttons may read alike to this test, and one of them must lead to the member."""
    if name in ("sales", "claims"):
        with page.expect_file_chooser():
            buttons.first.click()
        return
    reached = [it.click() or page.evaluate("document.activeElement.id") for it in buttons.all()]
    assert any(f"{it}.".startswith(f"option-{name}.") for it in reached)


def raise_question(page, path, query, files):
    if isinstance(files[0], dict) and files[0]["name"].endswith(".json"):
        steps.pick(page, path)  # A saved request replaces all the entries of the analysis that is chosen.
    else:
        steps.start(page)
    steps.choose(page, *files)
    if steps.picked(page) != path:
        steps.pick(page, path)
    for name, text in query:
        steps.enter(page, name, text.replace(",", ", ") if name in ("times", "probabilities") else text)
    steps.run(page)


def apply_set(page, button, members):
    question = button.locator("../p").text_content()
    button.click()
    steps.until_answered(page)
    assert {name: steps.option(page, name).input_value() for name in members} == members
    assert not page.locator("[aria-invalid=true]").count()
    assert question not in page.locator("main").inner_text()


def apply_path(page, button, path):
    """The files go along, and so does any JSON data that the other route has a member for."""

    def data():
        return dict(page.locator(DATA).evaluate_all("all => all.map(it => [it.id, it.value || it.textContent])"))

    before = data()
    button.click()
    assert steps.picked(page) == path
    assert all(before.get(name, text) == text for name, text in data().items())
    steps.run(page)
    # The other route may ask for more, but must not refuse the data that it was offered for.
    assert not page.locator("#option-data[aria-invalid=true]").count()
    assert page.locator("#result").is_visible() or page.locator("#run-refusal .remedy").count()


@pytest.mark.skipif(not (SHARED / "cases").exists(), reason="the reference cases are absent")
def test_every_kind_of_remedy_in_the_reference_cases_can_be_applied(shared_page):
    page, asked, on_show = shared_page, reference_remedies(), None
    assert len(asked) > 30
    # Drawing each report would take most of the time, and the remedies do not come from it.
    page.route("**/v1/**format=html*", lambda call: call.fulfill(body="<p>A report"))
    for request, is_refusal, remedy in sorted(asked, key=lambda it: (str(it[0]), "ask" not in it[2])):
        print(request[:2], remedy)
        if request != on_show:
            raise_question(page, *request)
        assert page.locator("#run-refusal .refusal").count() == is_refusal
        buttons = remedy_button(page, remedy["label"])
        if "ask" in remedy:
            apply_ask(page, buttons, remedy["ask"])
        elif "path" in remedy:
            apply_path(page, buttons.first, remedy["path"])
        else:
            apply_set(page, buttons.first, remedy["set"])
        on_show = request if "ask" in remedy else None
