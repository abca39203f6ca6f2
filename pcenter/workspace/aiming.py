"""The aims as the app offers them, and the settings that go with each."""

from collections.abc import Mapping
from dataclasses import fields, replace
from functools import cache
from typing import Any, NamedTuple

from pcenter.aims import AIMS, Choice
from pcenter.base.errors import InputError
from pcenter.model.plan import Plan
from pcenter.model.problem import Problem, Settings
from pcenter.model.units import MILE, Units

USUAL_TARGETS = {"time": 240.0, "distance": 1.5 * MILE}


class Offer(NamedTuple):
    aim: str
    choice: Choice


@cache
def offers() -> dict[str, Offer]:
    """By label, in the order in which they are listed."""
    found = sorted(
        (Offer(name, choice) for name, aim in AIMS.items() for choice in aim.choices),
        key=lambda each: each.choice,
    )
    return {offer.choice.label: offer for offer in found}


def label_of(settings: Settings) -> str:
    own = {offer.choice.weighting: label for label, offer in offers().items() if offer.aim == settings.aim}
    return own.get(settings.weighting, next(iter(own.values()), settings.aim))


def settings_for(problem: Problem, label: str) -> dict[str, Any]:
    """The changes that turn to this aim. One that needs a target gets the usual one."""
    (name, choice), settings = offers()[label], problem.settings
    uses = AIMS[name].uses
    changes: dict[str, Any] = {"aim": name, "weighting": choice.weighting}
    changes |= {setting: None for setting in ("share", "max_trip") if setting not in uses}
    if settings.target is None and needs_target(name):
        if problem.network.geography is None:
            raise InputError("This aim counts those within a target. Give the target first.")
        changes["target"] = USUAL_TARGETS[settings.cost]
    return changes


def needs_target(aim: str) -> bool:
    try:
        Settings(aim=aim)
    except InputError:
        return True
    return False


def for_fewest(problem: Problem, share: float) -> dict[str, Any]:
    """The settings that ask for the fewest stations for a percentage of people. The aim stays if it can."""
    asked = {"p": None, "close": 0, "share": None if share == 100 else share}
    if {"target", "share"} & problem.aim.uses:
        return asked
    if share == 100:
        return {**asked, "aim": Settings.aim, "max_trip": None}
    return {**asked, "aim": aim_of_shares(), "weighting": "population"}


def aim_of_shares() -> str:
    return next(name for name, aim in AIMS.items() if "share" in aim.uses)


def settings_from(options: Mapping[str, Any]) -> Settings:
    """From the options of the command line or the API, where those left out follow from the others."""
    asked = {field.name: options[field.name] for field in fields(Settings) if field.name in options}
    if asked["p"] is None and asked["close"]:
        asked["p"] = 0
    if asked["share"] is not None and asked["aim"] == Settings.aim and asked["p"] is None:
        asked["aim"] = aim_of_shares()
    settings = Settings(**asked)
    uses = AIMS[settings.aim].uses
    if settings.share is not None and "share" not in uses and not (settings.p is None and "target" in uses):
        remedy = f"Drop it, or choose the aim {aim_of_shares()}."
        raise InputError(f"The aim {settings.aim} has no use for a share. {remedy}")
    if settings.cost != "time" and (settings.start_delay or settings.travel != Settings.travel):
        raise InputError(
            "A start delay and a choice of minutes apply to trips in time. Set the cost to time."
        )
    return settings


def judged_like(other: Problem, plan: Plan, units: Units) -> tuple[str, tuple[str, float]]:
    """A plan under another problem's aim: the measure's name, and its value as text and as a number."""
    names = ("aim", "weighting", "target", "share")
    asked = other.aim.for_count(other.settings, plan.p)
    problem = plan.problem.with_settings(
        p=plan.p, max_trip=None, **{name: getattr(asked, name) for name in names}
    )
    judged, aim = replace(plan, problem=problem), other.aim
    vars(judged).update(trips=plan.trips, served=plan.served)  # The same stations on the same streets.
    label, value = aim.label(problem, units), aim.text(judged.objective, problem, units)
    unit = aim.unit(problem, units).label
    if unit != units.label and value.endswith(f" {unit}"):
        value = value.removesuffix(f" {unit}")
        label += f" ({unit})" * (unit.lower() not in label.lower())
    return label, (value, judged.objective)
