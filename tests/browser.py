"""Chromium for the tests, shut off from everything but this machine, and ways to read and work the map.

with chromium() as browser:
    page = new_page(browser)
    page.goto(url)
    drawn = wait_for_map(page)
    click_map(page, lon, lat)
    wait_for_map(page, after=drawn)
"""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe
from filelock import FileLock
from playwright.sync_api import sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
LOOPBACK = {"127.0.0.1", "::1", "localhost"}
# Covers what routing cannot see, such as WebSockets and the browser's own traffic.
NO_OTHER_HOSTS = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"
MAP = ".pc-map"
TIMEOUT = 60_000


def _on_path():
    return next(filter(None, map(shutil.which, NAMES)), None)


def _install():
    """Debian's package brings the system libraries too, which Playwright's download does not."""
    if shutil.which("apt-get") and os.geteuid() == 0 and platform.freedesktop_os_release()["ID"] == "debian":
        environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        for arguments in (["update"], ["install", "--yes", "chromium"]):
            subprocess.run(["apt-get", "-qq", *arguments], env=environment, check=True)
    else:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


@contextmanager
def chromium():
    """A Chromium from the PATH, else one that is installed on first use."""
    with sync_playwright() as playwright:
        with FileLock(Path(tempfile.gettempdir()) / "pcenter-chromium.lock"):
            if _on_path() is None and not Path(playwright.chromium.executable_path).exists():
                _install()
        path = _on_path()
        # Without the last flag, Chromium emulates a graphics card, which is slower than having none.
        flags = [NO_OTHER_HOSTS, "--no-proxy-server", "--disable-gpu"]
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        try:
            yield browser
        finally:
            browser.close()


def new_page(browser, *, width=1366, height=768, dark=False, offline=False, **options):
    """A page with cookies and storage of its own. `offline` blocks loopback too, leaving only files.

    `page.blocked` lists the URLs that were refused, and `page.errors` the uncaught script errors.
    """
    context = browser.new_context(
        viewport={"width": width, "height": height}, color_scheme="dark" if dark else "light", **options
    )
    context.set_default_timeout(TIMEOUT)
    blocked, errors = [], []

    def outside(url):
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and (offline or parts.hostname not in LOOPBACK)

    def refuse(route):
        blocked.append(route.request.url)
        route.abort()

    context.route(outside, refuse)
    page = context.new_page()
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.blocked, page.errors = blocked, errors
    return page


def axe_faults(page, include=None, exclude=()):
    """One line for each fault that axe-core finds, of any severity, contrast included.

    `include` and `exclude` are CSS selectors, one or several. With none, the whole page is examined.
    """
    given = {"include": include, "exclude": exclude}
    context = {name: [each] if isinstance(each, str) else list(each) for name, each in given.items() if each}
    # Half-way through a fade, any text is too faint.
    page.evaluate("""() => Promise.allSettled(document.getAnimations()
        .filter(each => each.effect.getComputedTiming().endTime < Infinity).map(each => each.finished))""")
    return [
        f"{fault['id']} ({fault['impact']}): {node['html'][:200]}: {' '.join(node['failureSummary'].split())}"
        for fault in Axe().run(page, context or None).response["violations"]
        for node in fault["nodes"]
    ]


def map_state(page):
    """What the first map on the page has drawn.

    scene: differs whenever the drawing does. plan: `pcenter.report.webmap.plan_id` of the plan, or None.
    centers: number, name, role, lon, lat, inside and selected of each open one; shut: of the closed ones.
    moves: the numbers at both ends of each arrow. inFocus: the number of the one whose radius is strong.
    layers: the names of those shown. Also colouring, tool, stale, dark, streets (their number) and view.
    """
    return page.locator(MAP).first.evaluate("map => map.pcenter.state()")


def wait_for_map(page, *, after=None, timeout=TIMEOUT, **expected):
    """Wait for a drawn map, other than the state `after`, with values such as `tool="move"` or `plan=...`.

    `centers=10` waits for that many. Returns the state.
    """
    script = """([selector, scene, expected]) => {
        const state = document.querySelector(selector)?.pcenter?.state();
        if (!state?.drawn || state.scene === scene) return null;
        const value = name => name === "centers" ? state.centers.length : state[name];
        return Object.keys(expected).every(name => value(name) === expected[name]) ? state : null;
    }"""
    arguments = [MAP, after and after["scene"], expected]
    return page.wait_for_function(script, arg=arguments, timeout=timeout).json_value()


def to_pixels(page, lon, lat):
    """Where a place is in the window, as `page.mouse` counts."""
    page.locator(MAP).first.scroll_into_view_if_needed()
    script = "(map, [lon, lat]) => map.pcenter.pixel(lon, lat)"
    return tuple(page.locator(MAP).first.evaluate(script, [float(lon), float(lat)]))


def look_at(page, lon, lat, zoom):
    """Move the view, say to tell two streets apart before clicking one."""
    script = "(map, [lon, lat, zoom]) => map.pcenter.lookAt(lon, lat, zoom)"
    page.locator(MAP).first.evaluate(script, [float(lon), float(lat), zoom])
    return wait_for_map(page)


def click_map(page, lon, lat):
    page.mouse.click(*to_pixels(page, lon, lat))


def click_center(page, number):
    """Click the center that shows this number."""
    page.mouse.click(*_badge(page, number))


def _badge(page, number):
    """The middle of a center's badge, which stands aside where it would hide another."""
    page.locator(MAP).first.scroll_into_view_if_needed()
    script = "({ pcenter }, number) => pcenter.marker(number).getElement().getBoundingClientRect().toJSON()"
    box = page.locator(MAP).first.evaluate(script, number)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, end):
    """Drag from one (lon, lat) to another. With the box tool, that draws a box."""
    _drag(page, to_pixels(page, *start), to_pixels(page, *end))


def _drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def drag_center(page, number, lon, lat):
    _drag(page, _badge(page, number), to_pixels(page, lon, lat))


def tab_to_center(page, number, most=200):
    """Press Tab until the station with this number has the focus."""
    script = "({ pcenter }, number) => pcenter.marker(number).getElement() === document.activeElement"
    for _ in range(most):
        if page.locator(MAP).first.evaluate(script, number):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab does not reach station {number}.")


def draw_polygon(page, corners):
    for corner in [*corners, corners[0]]:
        click_map(page, *corner)
