"""Damaged uploads and a server that fails, as a planner meets them."""

import pytest
from playwright.sync_api import expect

from engine.series import store
from tests.stored import add_values

pytestmark = pytest.mark.exhaustive


def without_failed_requests(planner):
    planner.problems[:] = [problem for problem in planner.problems if "Failed to load resource" not in problem]


def test_damaged_data_is_named_refused_and_deleted(new_planner, home):
    planner = new_planner().open("/methods")
    page, owner = planner.page, planner.context.cookies()[0]["value"]
    _, cut, short = (add_values(range(size, 900), owner, name) for size, name in enumerate(["Sound", "Cut", "Short"]))
    attached = store.add_attachment(store.Attachment("outline.json", b"{}"))
    for path in (f"datasets/{cut}/dataset.json", f"datasets/{short}/0.f8", f"attachments/{attached}/attachment.json"):
        (home / path).write_bytes((home / path).read_bytes()[:24])

    saved = page.request.get(f"{planner.url}/share/study?data.dataset={short}")
    assert saved.status == 400 and "is damaged on this server" in saved.text()

    assert "is damaged on this server" in planner.open(f"/data?data.dataset={cut}").text
    expect(planner.field("data.dataset").locator("input").first).to_have_value("Damaged")
    damaged = page.locator("#datasets li", has_text="Damaged: it cannot be read")
    planner.on("dialog", lambda dialog: dialog.accept())
    for left in (2, 1):
        expect(damaged).to_have_count(left)
        damaged.first.get_by_role("button").click()
    expect(page.locator("#datasets li input")).to_have_count(1)
    assert [each.info.name for each in store.inventory_of(owner).values()] == ["Sound"]

    assert "is damaged on this server" in planner.open(f"/worst-case?worst.outline={attached}").text
    planner.changing(page.get_by_role("button", name="Delete it").first.click)
    assert "a battery needs" in planner.sentence and not (home / "attachments" / attached).exists()


def test_a_status_500_is_shown_as_a_fault_and_not_asked_again(new_planner):
    planner, asked = new_planner(), []
    planner.page.route("**/_slot", lambda route: asked.append(route.fulfill(status=500, body="<h1>Error</h1>")))
    assert "a fault of its own" in planner.open("/worst-case").text
    assert len(asked) == planner.page.locator(".slot.failed").count() == 2
    planner.page.unroute("**/_slot")
    assert "a battery needs" in planner.set("plant.rated_kw", 12).sentence
    without_failed_requests(planner)
