"""A table that can be sorted, and whose rows open something when clicked.

Streamlit's own table is a canvas that loads a megabyte of script, and its rows cannot be reached with Tab.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from importlib.resources import files
from typing import TYPE_CHECKING, NamedTuple

import streamlit as st

from pcenter.ui.screen import Screen

if TYPE_CHECKING:
    from streamlit.components.v2.types import ComponentRenderer


class Row(NamedTuple):
    key: int
    name: str
    cells: Sequence[tuple[str, float | None]]
    """Each as text, and as the number that it sorts by."""


def table(
    screen: Screen,
    name: str,
    header: Sequence[str],
    rows: Iterable[Row],
    *,
    on_open: Callable[[int], object] | None = None,
    chosen: int | None = None,
    total: Row | None = None,
) -> None:
    key = f"rows-{name}"

    def opened() -> None:
        click = st.session_state[key].get("opened")
        if click and on_open is not None and screen.is_news(key, click["click"]):
            screen.visit.clicked.append(partial(on_open, int(click["key"])))

    data = {
        "name": name,
        "label": f"Table of {name}",
        "header": list(header),
        "rows": [
            {
                "key": row.key,
                "cells": [row.name, *(text for text, _ in row.cells)],
                "values": [
                    value if value is not None and math.isfinite(value) else -1 for _, value in row.cells
                ],
            }
            for row in rows
        ],
        "total": total and [total.name, *(text for text, _ in total.cells)],
        "opens": on_open is not None,
        "chosen": chosen,
    }
    _component()(key=key, data=data, on_opened_change=opened)


@cache
def _component() -> "ComponentRenderer":
    script = (files(__package__) / "rows.js").read_text(encoding="utf-8")
    return st.components.v2.component("pcenter_rows", js=script, isolate_styles=False)
