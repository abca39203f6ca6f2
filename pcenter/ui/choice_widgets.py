"""Streamlit's widgets for choosing from a list, wrapped to take a `value` as `Screen.bound` needs."""

from collections.abc import Iterable
from typing import Any

import streamlit as st


def row(label: str, options: Iterable[Any], *, value: Any, **style: Any) -> Any:
    """Buttons side by side, of which exactly one is chosen."""
    return st.segmented_control(label, list(options), default=value, required=True, **style)


def dropdown(label: str, options: Iterable[Any], *, value: Any, **style: Any) -> Any:
    options = list(options)
    return st.selectbox(label, options, None if value is None else options.index(value), **style)


def several(label: str, options: Iterable[Any], *, value: Any, **style: Any) -> Any:
    return st.multiselect(label, list(options), value, **style)


def switch(label: str, options: Iterable[str], *, labelled: bool = False, **binding: Any) -> None:
    """A row across the whole panel, which chooses what stands below it."""
    row(label, options, width="stretch", label_visibility="visible" if labelled else "collapsed", **binding)
