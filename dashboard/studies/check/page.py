"""The page that checks a running plant."""

from dashboard.shared.page import Inputs, Page, Tab, data_inputs, plant_inputs, section_inputs
from dashboard.shared.rule import rule_links
from dashboard.studies.check.views import answer, common, cover, details, events

_OPEN = ("data.dataset", "plant.rated_kw", "rule.limit", "rule.compliance_pct", "rule.period", "data.start", "data.end")

PAGE = Page(
    path="/check",
    title="Check a plant",
    question="Did the measured export of a running plant keep the operator's ramp rule?",
    inputs=[
        Inputs("", _OPEN),
        section_inputs("Operator's rule", "rule", *_OPEN, "rule.source"),
        data_inputs(*_OPEN),
        plant_inputs(*_OPEN),
    ],
    answer=answer.build,
    tabs=[
        Tab("events", "Events", events.build, ["check.event"], always_exported=True, picked_by="check.event"),
        Tab("periods", "Periods", details.periods, always_exported=True),
        Tab("ramps", "Ramps", details.ramps),
        Tab("when", "Hour and month", details.when),
        Tab("gaps", "Gaps", details.gaps, always_exported=True),
    ],
    as_taken=common.as_taken,
    checks_rating=True,
    ignores=common.ignores,
    cover=cover.first_page,
    rules=rule_links(),
    downloads={"events": events.download, "event": events.download_trace},
)
