"""Whatever a release offered to programs is still there. A line never leaves `surface.txt`."""

import pytest

from tests.released import surface


@pytest.mark.parametrize(
    ("kind", "today"),
    [("flag", surface.flags), ("name", surface.names), ("link", surface.links), ("route", surface.routes)],
)
def test_no_released_entry_is_gone(kind, today):
    released = surface.released(kind)
    assert released and not sorted(released - set(today()))


def test_no_released_json_key_is_gone(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    released = surface.released("json")
    assert released and not sorted(released - set(surface.json_keys(data)))


def test_only_documented_entries_are_added_and_none_is_removed(tmp_path, monkeypatch):
    text = "A `Plant` has a tilt. Give `--limit-down`.\n```python\nsize(rated_kw=1).days\n```\nAn edge of `cost`."
    monkeypatch.setattr(surface, "manual", lambda: text)
    monkeypatch.setattr(surface, "LIST", tmp_path / "surface.txt")
    surface.LIST.write_text("name Old.hidden\n")
    added = {
        "name Plant", "name size(rated_kw) at 1", "name size(rated_kw) is optional", "flag size --limit-down",
        "json size .options[].cost", "json size .days", "link rule.limit=10", "route GET /health",
    }  # fmt: skip
    left_out = {"name Plant.tilt", "name size(edge) at 1", "flag size --limit", "json size .limit", "json size .cost.x"}
    surface.record({*added, *left_out, "json size .specification.Yearly cost"})
    assert surface.LIST.read_text().splitlines() == sorted({"name Old.hidden", *added})
