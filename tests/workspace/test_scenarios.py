import pytest

from pcenter.base.errors import InputError
from pcenter.model.project import Upload
from pcenter.workspace import inputs, scenarios
from tests import town


def names(project):
    return [scenario.name for scenario in project.scenarios]


def test_no_scenario_replaces_another():
    project = scenarios.keeping(scenarios.keeping(town.solved(), ""), " ")
    assert names(project) == ["Option 1", "Option 2"]
    with pytest.raises(InputError, match="already"):
        scenarios.keeping(project, "Option 1")
    with pytest.raises(InputError, match="already"):
        scenarios.renaming(project, "Option 2", "Option 1")
    assert names(scenarios.deleting(scenarios.renaming(project, "Option 2", "East"), "Option 1")) == ["East"]


def test_a_stale_plan_is_not_kept():
    with pytest.raises(InputError, match="up-to-date"):
        scenarios.keeping(inputs.with_settings(town.solved(), p=4), "Stale")


def test_opening_brings_back_the_inputs_and_drops_files_that_no_longer_apply():
    kept = scenarios.keeping(town.solved(), "First")
    later = inputs.with_people(kept, town.people(town.people_file()[:200]), Upload("other.csv", b""))
    opened = scenarios.opening(later, "First")
    assert opened.current is kept.plan and opened.uploads == {} and names(opened) == ["First"]
