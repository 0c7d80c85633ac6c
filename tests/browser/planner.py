"""A planner at a browser: the steps that the journeys are written in."""

import csv
import os
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 120_000
expect.set_options(timeout=30_000)


def find_chromium():
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
    mac = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
    return os.environ.get("SUNRAMP_CHROMIUM") or next(filter(None, map(shutil.which, (*names, mac))), None)


@contextmanager
def chromium(brief=True):
    """A `brief` visit ends before optimising the scripts would pay, and takes a third less time without."""
    with sync_playwright() as playwright:
        scripts = "--js-flags=--no-turbofan --no-maglev --no-flush-bytecode --min-semi-space-size=64"
        flags = ["--disable-gpu", *[scripts] * brief]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=flags)
        yield browser
        browser.close()


class Planner:
    """One browser profile. `problems` collects console errors and requests to other hosts."""

    def __init__(self, browser, url):
        self.context = browser.new_context()
        self.context.set_default_timeout(PATIENCE_MS)
        self.page, self.url, self.problems, self._listeners = self.context.new_page(), url, [], []
        self.page.on("console", lambda line: line.type == "error" and self.problems.append(line.text))
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("request", self._note_foreign)
        self.use_screen()

    def use_screen(self, *, phone=False, dark=False):
        self.page.set_viewport_size({"width": 390, "height": 844} if phone else {"width": 1440, "height": 900})
        self.page.emulate_media(color_scheme="dark" if dark else "light")
        return self

    def on(self, event, listener):
        """Listen to the page until `forget`."""
        self._listeners.append((event, listener))
        self.page.on(event, listener)

    def forget(self):
        """Become a new visitor in the same tab, which keeps its compiled scripts and so opens a page sooner."""
        while self._listeners:
            self.page.remove_listener(*self._listeners.pop())
        self.page.unroute_all(behavior="ignoreErrors")
        self.context.clear_permissions()
        self.page.goto(f"{self.url}/assets/icons/logo.svg")
        self.page.evaluate("localStorage.clear(), sessionStorage.clear()")
        self.context.clear_cookies()
        self.problems.clear()
        return self

    def _note_foreign(self, request):
        if request.url.startswith("http") and not request.url.startswith("http://127.0.0.1:"):
            self.problems.append(f"request to {request.url}")

    def open(self, address, *, as_newcomer=False):
        """Open an address. One without a study gets the defaults, unless it is left empty as a newcomer's is."""
        if "?" not in address and not as_newcomer:
            address = "{}?v=1{}{}".format(*address.partition("#"))
        self.page.goto(address if address.startswith("http") else self.url + address)
        return self.settled()

    def until(self, function, argument=None):
        """Wait for a script to return true. Asking at each frame would make an idle browser draw frames."""
        self.page.wait_for_function(function, arg=argument, polling=20)

    def settled(self):
        """Wait until the page that the address names is up, with every view and chart drawn."""
        self.until(
            """() => document.querySelector('main [data-route]')?.dataset.route === location.pathname
                && !document.querySelector('.slot.busy, main [data-dash-is-loading=true]')
                && [...document.querySelectorAll('.card.chart')].every(card => card.querySelector('.main-svg'))
                && [...document.querySelectorAll('.card.table')].every(card => card.querySelector('th')
                    || ['.ag-header-cell', '.ag-cell'].every(
                        part => card.querySelector(part)?.checkVisibility({visibilityProperty: true})))"""
        )
        return self

    def changing(self, action):
        """Do something that changes the address, and wait for the page to follow."""
        before = self.page.url
        action()
        self.until(
            """before => location.href !== before
                && [...document.querySelectorAll('.slot')].every(slot => slot.dataset.address === location.search)""",
            before,
        )
        return self.settled()

    def click_chart(self, card, x, y):
        """Point at a place until its label shows, and click. Plotly drops a click that comes before the label."""
        self.page.mouse.move(x, y)
        card.locator(".hoverlayer text").first.wait_for(state="attached")
        return self.changing(lambda: (self.page.mouse.down(), self.page.mouse.up()))

    def field(self, name):
        return self.page.locator(f'[data-field="{name}"]').first

    def set(self, name, value):
        """Type a value, pick the option with that label, or set a switch. Folded groups are opened."""
        field = self.field(name)
        field.evaluate("field => field.closest('details')?.setAttribute('open', '')")
        box = field.locator("input").first
        if isinstance(value, bool):
            return self.changing(lambda: box.set_checked(value, force=True))
        if "field-numbers" in field.get_attribute("class"):
            while (chips := field.locator(".mantine-Pill-remove")).count():
                self.changing(chips.last.click)
            box.fill(str(value))
            return self.changing(lambda: box.press("Enter"))
        if box.get_attribute("aria-haspopup") == "listbox":
            box.click()
            return self.changing(self.page.get_by_role("option", name=value, exact=True).click)
        return self.changing(lambda: box.fill(str(value)))

    def attach(self, name, path):
        self.field(name).evaluate("field => field.closest('details')?.setAttribute('open', '')")
        with self.page.expect_file_chooser() as chooser:
            self.field(name).get_by_role("button", name="Choose a file").click()
        return self.changing(lambda: chooser.value.set_files(path))

    def tab(self, label):
        return self.changing(self.page.get_by_role("tab", name=label, exact=True).click)

    def follow(self, label):
        return self.changing(self.page.get_by_role("link", name=label, exact=True).first.click)

    @property
    def sentence(self):
        return self.page.locator(".sentence").first.inner_text()

    @property
    def text(self):
        return self.page.locator("main").inner_text()

    def numbers(self):
        """Return the key numbers on the page, by label."""
        tiles = self.page.locator(".numbers > div").all()
        return {tile.locator("dt").inner_text(): tile.locator("dd").first.inner_text() for tile in tiles}

    def card(self, name):
        return self.page.locator(f'.card[data-name="{name}"]')

    def table(self, name):
        """Return a short table's rows as they are shown, each as a dictionary by heading."""
        head, *rows = self.card(name).evaluate(
            "card => [...card.querySelectorAll('tr')].map(row => [...row.cells].map(cell => cell.innerText))"
        )
        return [dict(zip(head, row, strict=True)) for row in rows]

    def traces(self, name):
        """Return the traces that a chart draws."""
        return self.card(name).locator(".js-plotly-plot").evaluate("plot => plot.data")

    def download(self, name, kind):
        """Press one of a card's download buttons, and return the download."""
        with self.page.expect_download() as download:
            self.card(name).locator(f'[data-save="{kind}"]').click()
        return download.value

    def csv(self, name):
        return list(csv.DictReader(Path(self.download(name, "csv").path()).read_text("utf-8-sig").splitlines()))
