"""Inhabited islands, and the choice to leave them out."""

import streamlit as st

from pcenter.report import insights
from pcenter.report.units import count
from pcenter.ui import inputs, text
from pcenter.ui.screen import Screen


def show(screen: Screen) -> None:
    found = {island.part: island for island in insights.islands(screen.problem)}
    if not found:
        return
    work, skipped = screen.work, screen.problem.skipped_parts

    def leave_out(parts: list[int]) -> None:
        work.change("the choice of islands", inputs.with_problem, skipped_parts=tuple(sorted(parts)))

    numbers = {part: number for number, part in enumerate(found, 1)}
    with st.expander(f"Islands ({len(found):,})", expanded=True):
        people = count(sum(island.people for island in found.values()))
        text.small(
            f"{people} people live on {text.several(len(found), 'part')} that no road joins to the rest. "
            "Each needs a station of its own, unless you leave it out."
        )
        st.multiselect(
            "Islands to leave out",
            list(found),
            format_func=lambda part: (
                f"{numbers[part]}. {count(found[part].people)} people, {found[part].name}"
            ),
            placeholder="None",
            **screen.bound("islands", [part for part in skipped if part in found], leave_out),
        )
        if len(found) > len(skipped):
            screen.button("Leave out all islands", leave_out, list(found))
