"""The cookie by which a browser finds its saved work, and a warning where cookies do not get through."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pcenter.base.arrays import digest
from pcenter.base.files import data_folder
from pcenter.base.safe_text import file_name
from pcenter.storage import save_project, store
from pcenter.ui import text
from pcenter.ui.screen import Screen
from pcenter.workspace import visitors
from pcenter.workspace.workspace import Workspace

COOKIE = "pcenter_work"


def _cookie() -> str:
    """Browsers keep cookies by host and not by port, so each data folder has a name of its own."""
    return f"{COOKIE}_{digest(str(data_folder()))[:8]}"


def work_id() -> str | None:
    """From this server's cookie, or else from any that names work here, as after the folder was moved."""
    cookies = st.context.cookies
    names = [_cookie(), *(name for name in cookies if name.startswith(COOKIE))]
    return next(filter(visitors.is_known, map(cookies.get, names)), None)


def remember(work: Workspace) -> None:
    """Leave the work's id with the browser. In a cookie, unlike an address, nobody shares it by mistake."""
    cookie = f"{_cookie()}={work.id}; Max-Age={store.MAX_DAYS * 86_400}; Path=/; SameSite=Lax"
    secure = 'location.protocol === "https:" ? "; Secure" : ""'
    st.html(
        f'<span data-revision="{work.revision}"></span>'
        f'<script>document.cookie = "{cookie}" + ({secure})</script>',
        unsafe_allow_javascript=True,
    )


def not_kept() -> str:
    """Why the work will be gone after a refresh, or "" if it will be found again.

    Streamlit sets a cookie of its own before the page connects, unless its guard against forgery is off.
    """
    if st.context.cookies:
        return ""
    verb = "is not" if st.get_option("server.enableXsrfProtection") else "may not be"
    return f"No cookie reaches this server, so your work {verb} kept when you close or refresh the page."


def warning(screen: Screen) -> None:
    """Shown as soon as there is something to lose."""
    if any(screen.work.steps) and (words := not_kept()):
        with screen.above.container(horizontal=True, vertical_alignment="center", wrap=False):
            text.note("warning", words)
            save_button(screen, screen.problem.network.name, key="save-unkept")


def save_button(screen: Screen, stem: str, **style: Any) -> None:
    screen.download(
        "Save the project",
        partial(save_project, replace(screen.project, deleted=())),
        file_name(stem, ".pcenter"),
        "application/zip",
        icon=":material/save:",
        help=f"The roads, people, {screen.facility.many}, settings and scenarios in one file.",
        **style,
    )
