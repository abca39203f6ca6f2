"""Works the app in a browser as a planner would. Every action waits until the app has answered it."""

import re
from contextlib import contextmanager, nullcontext
from pathlib import Path

from playwright.sync_api import expect

from pcenter.storage import open_project
from pcenter.ui.panels.questions import QUESTIONS
from tests import browser

FIRST_START = 400_000
"""Milliseconds that a fresh machine may need to compile the solver."""
_ANSWERED = """([before, settle]) => {
    const state = document.querySelector(".ui-state")?.dataset;
    const idle = document.querySelector('[data-testid="stApp"]')?.dataset.testScriptState === "notRunning";
    return state && Number(state.drawing) > before && (!settle || (idle && state.settled === "True"));
}"""
_STILL = """() => [...document.querySelectorAll("details")].every(fold => !fold.getAnimations().length)"""

expect.set_options(timeout=browser.TIMEOUT)


class Planner:
    def __init__(self, page):
        self.page = page

    def visit(self, url):
        self.page.goto(url)
        self.settle(timeout=FIRST_START)
        return self

    def settle(self, *, after=0, jobs=True, timeout=4 * browser.TIMEOUT):
        self.page.wait_for_function(_ANSWERED, arg=[after, jobs], timeout=timeout)

    @contextmanager
    def acting(self, *, jobs=True):
        """With `jobs=False`, go on while a job is still running."""
        before = int(self.page.locator(".ui-state").get_attribute("data-drawing"))
        yield
        self.settle(after=before, jobs=jobs)

    def go(self, step):
        with self.acting():
            self.page.locator(".st-key-steps a").filter(has_text=step).first.click()

    def button(self, label):
        return self.page.locator("button:visible").filter(has=self.page.get_by_text(label, exact=True)).first

    def click(self, label, *, jobs=True):
        with self.acting(jobs=jobs):
            self.button(label).click()

    def ask(self, panel):
        """Choose a question of step 3, by its key in `QUESTIONS`."""
        words = re.compile(re.escape(QUESTIONS[panel]).replace("station", r"\w+"))
        if not words.search(self.field("Your question").input_value()):
            self.choose("Your question", words)

    def next_step(self, label):
        with self.acting():
            self.page.locator(".st-key-next-step").get_by_text(label).first.click()

    def switch(self, label):
        with self.acting():
            self.page.get_by_text(label, exact=True).click()

    def unfold(self, label):
        """Those that `Screen.fold` makes are filled by a drawing of their own."""
        summary = self.page.locator("summary").filter(has_text=label).first
        if not summary.evaluate("summary => summary.parentElement.open"):
            lazy = summary.evaluate("summary => !!summary.closest('[class*=st-key-fold-]')")
            with self.acting() if lazy else nullcontext():
                summary.click()

    def field(self, label):
        return self.page.locator(f'input[aria-label="{label}"]')

    def enter(self, label, value):
        with self.acting():
            self.field(label).fill(str(value))
            self.field(label).press("Enter")

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        # A list closes when the panel scrolls, so scrolling and unfolding have to end first.
        self.page.wait_for_function(_STILL)
        box.scroll_into_view_if_needed()
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        with self.acting():
            box.click()
            self.page.get_by_role("option", name=option).first.click()

    def upload(self, slot, name, data=None, *, jobs=True):
        """`name` is a path, or the name to give to `data`."""
        file = (
            name if data is None else {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        )
        with self.acting(jobs=jobs):
            self.page.locator(f".st-key-upload-{slot} input[type=file]").set_input_files(file)

    def upload_roads(self, name, data=None):
        self.go("Roads")
        self.upload("roads", name, data)

    def download(self, label):
        with self.page.expect_download(timeout=2 * browser.TIMEOUT) as started:
            self.button(label).click()
        return Path(started.value.path()).read_bytes()

    def on_map(self, action, *args, tool):
        """Do one of the map actions in tests/browser.py."""
        browser.wait_for_map(self.page, tool=tool)
        with self.acting():
            action(self.page, *args)

    def open(self, data):
        """Open a project file and turn to the questions."""
        self.go("Export")
        self.upload("project", "town.pcenter", data)
        self.go("Plan")

    def project(self):
        """The work as the project file holds it."""
        self.go("Export")
        project = open_project(self.download("Save the project"), "download")
        self.go("Plan")
        return project

    def figure(self, name, part="value"):
        return self.page.locator(f'[data-figure="{name}"] .ui-{part}')

    def row(self, table, label):
        rows = self.page.locator(f'[data-table="{table}"] tbody tr')
        return rows.filter(has=self.page.get_by_role("rowheader", name=label, exact=True)).locator("td")

    @property
    def panel(self):
        return self.page.locator(".st-key-panel")

    @property
    def messages(self):
        return self.page.locator(".st-key-messages")
