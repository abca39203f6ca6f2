"""Text on the page. Anything that may hold a planner's or OpenStreetMap's words goes through here.

Streamlit's Markdown finds links and emoji even in escaped text, so these write escaped HTML instead.
"""

from collections.abc import Iterable, Sequence
from html import escape

import streamlit as st


def heading(title: str, lead: str = "") -> None:
    st.html(
        f'<h2 class="ui-heading">{escape(title)}</h2>' + (lead and f'<p class="ui-lead">{escape(lead)}</p>')
    )


def unseen_heading(title: str) -> None:
    """For screen readers, where others see the title in a list."""
    st.html(f'<h2 class="ui-heading ui-unseen">{escape(title)}</h2>')


def lead(text: str) -> None:
    st.html(f'<p class="ui-lead">{escape(text)}</p>')


def section(title: str) -> None:
    st.html(f'<h3 class="ui-section">{escape(title)}</h3>')


def line(text: str) -> None:
    st.html(f'<p class="ui-line">{escape(text)}</p>')


def small(*texts: str) -> None:
    if texts:
        st.html("".join(f'<p class="ui-small">{escape(text)}</p>' for text in texts))


def note(kind: str, text: str, title: str = "") -> None:
    """A tinted box; `kind` is done, info, warning or error."""
    role = "alert" if kind == "error" else "status"
    strong = title and f"<strong>{escape(title)}</strong> "
    st.html(f'<div class="ui-note ui-{kind}" role="{role}">{strong}{escape(text)}</div>')


def table(name: str, rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> None:
    """A short table whose first column names the rows."""
    head = "".join(f'<th scope="col">{escape(cell)}</th>' if cell else "<td></td>" for cell in header)
    body = "".join(
        f'<tr><th scope="row">{escape(label)}</th>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in cells)
        + "</tr>"
        for label, *cells in rows
    )
    st.html(
        f'<div class="ui-table" data-table="{escape(name)}" tabindex="0"><table>'
        f"{head and f'<thead><tr>{head}</tr></thead>'}<tbody>{body}</tbody></table></div>"
    )
