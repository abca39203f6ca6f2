import pytest
from playwright.sync_api import expect

from tests import town

pytestmark = pytest.mark.browser


def test_questions_in_a_row_show_their_totals_and_end_in_one_sentence(planner):
    planner.open(town.project_file())
    planner.go("People")
    rows = [
        "{},{},{},{},{}".format(*town.at(x, 0), year, men + year % 2, 7)
        for x, men in ((0, 10), (200, 20), (400, 40))
        for year in (2020, 2021)
    ]
    planner.upload("people", "wards.csv", "\n".join(["lon,lat,when,men,women", *rows]).encode())
    expect(planner.panel).to_contain_text("men (10; 11; 20; …): 143 people")
    planner.choose("Your answer", "men + women")
    expect(planner.panel).to_contain_text("Only 2020: 91 people in 3 rows")
    planner.choose("Your answer", "Only 2021")
    expect(planner.panel.locator(".ui-note").first).to_have_text(
        "94 people from the sum of men and women, in 3 rows for 2021; 3 rows for 2020 were left out."
    )
    planner.click("Choose the rows again")
    planner.choose("Your answer", "Only 2020")
    expect(planner.figure("read")).to_have_text("91")
