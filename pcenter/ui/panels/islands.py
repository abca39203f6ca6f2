"""Inhabited islands, and the choice to leave them out."""

import streamlit as st

from pcenter.base.caching import cached_per_object
from pcenter.base.wording import counted
from pcenter.report.figures.districts import islands
from pcenter.ui import lists, text
from pcenter.ui.screen import Screen
from pcenter.workspace import inputs

_islands = cached_per_object(islands)


def show(screen: Screen) -> None:
    found = {island.part: island for island in _islands(screen.problem)}
    if not found:
        return
    noun = screen.problem.demand.noun
    work, skipped = screen.work, screen.problem.skipped_components

    def leave_out(parts: list[int]) -> None:
        work.change("the choice of islands", inputs.with_problem, skipped_components=tuple(sorted(parts)))

    labels = {
        part: f"{number}. {noun.counted(island.people)}, {island.name}"
        for number, (part, island) in enumerate(found.items(), 1)
    }
    with st.expander(f"Islands ({len(found):,})", expanded=True):
        people = noun.counted(sum(island.people for island in found.values()))
        text.small(
            f"There are {people} on {counted(len(found), 'part')} that no road joins to the rest. "
            "Each needs a station of its own, unless you leave it out."
        )
        lists.several(
            "Islands to leave out",
            placeholder="None",
            **screen.listed("islands", labels, [part for part in skipped if part in found], leave_out),
        )
        if len(found) > len(skipped):
            screen.button("Leave out all islands", leave_out, list(found))
