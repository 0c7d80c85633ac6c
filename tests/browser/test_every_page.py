"""Every page and tab: accessible in light and dark, and inside the screen on a phone."""

import re
from importlib.resources import files

import pytest

from dashboard.studies import page_at, study_pages

pytestmark = pytest.mark.exhaustive

FORTNIGHT = "data.start=2021-07-05&data.end=2021-07-18&cooling.minutes=3"
AXE = (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")
# A rule's impact is fixed, so those whose findings would be dropped need not run.
LESSER_RULES_OFF = """axe.configure({rules: axe._audit.rules
    .filter(rule => ['minor', 'moderate'].includes(rule.impact)).map(({id}) => ({id, enabled: false}))})"""
SERIOUS = """async within => (await axe.run(within, {resultTypes: ['violations'], selectors: false})).violations
    .filter(found => ['serious', 'critical'].includes(found.impact))
    .map(found => `${found.id}: ${found.nodes.map(node => node.html.slice(0, 160)).slice(0, 3).join(' | ')}`)"""
# Plotly cuts off whatever it draws outside a figure.
CLIPPED = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap(plot => {
    const frame = plot.getBoundingClientRect();
    const labels = plot.querySelectorAll(':is(.infolayer > g[class^="g-"], .annotation, .xtick, .ytick) text');
    return [...labels].filter(label => {
        const box = label.getBoundingClientRect();
        return box.width && (box.left < frame.left - 2 || box.right > frame.right + 2
            || box.top < frame.top - 2 || box.bottom > frame.bottom + 2);
    }).map(label => `${plot.closest('.card').dataset.name}: ${label.textContent}`);
})"""


def faults(planner, within):
    page = planner.page
    found = page.evaluate(SERIOUS, within) + page.evaluate(CLIPPED)
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append("wider than the screen")
    found += [f"error: {text}" for text in page.locator(".notice.error").all_inner_texts()]
    text = planner.text.replace("marks such as NaN", "")  # the methods explain how a file's gaps are read
    return found + re.findall(r"\b(?:NaN|nan|undefined|null|None(?! yet))\b", text)


@pytest.mark.parametrize("screen", [{}, {"dark": True, "phone": True}], ids=["desktop-light", "phone-dark"])
@pytest.mark.parametrize("path", ["/", "/data", *study_pages(), "/methods"])
def test_nothing_serious(planner, path, screen):
    planner.use_screen(**screen).open(f"{path}?{FORTNIGHT}")
    planner.page.evaluate(f"{AXE};{LESSER_RULES_OFF}")
    planner.page.evaluate("document.querySelectorAll('.inputs details').forEach(group => { group.open = true })")
    found = {"page": faults(planner, "html")}
    for tab in [] if path in ("/", "/methods") else page_at(path).tabs[1:]:
        found[tab.id] = faults(planner.tab(tab.label), ".tabs, .slot[data-part=tab]")
    assert not {place: listed for place, listed in found.items() if listed}
