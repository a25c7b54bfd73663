"""The base of the views whose results are still dictionaries. It goes when the last of them is typed."""

from typing import Any

from service.rendering import view


class View(view.View[Any, Any]):
    def __init__(self, request: Any, result: Any) -> None:
        self.request, self.result, self.document, self.settings = request, result, result, result["settings"]
        self.warnings = view.load_list(view.Notice, result["warnings"])

    @property
    def data_date(self) -> str:
        return data_date(self.result, self.settings)


def data_date(result: Any, settings: Any) -> str:
    history = result.get("history")
    last = history[-1].get("period") if history and view.is_rows(history) else None
    return settings.get("as_of") or (last if isinstance(last, str) else "")
