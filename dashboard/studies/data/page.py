"""The Data page. Its report is a page like the others; `screen` adds the upload and the list of datasets."""

from dashboard.shared.page import Inputs, Page, Tab, data_inputs, plant_inputs
from dashboard.studies.data import report

_OPEN = ("data.dataset", "data.column", "plant.rated_kw", "plant.latitude", "plant.longitude")

PAGE = Page(
    path="/data",
    title="Data",
    question="Your measurements and your plant, entered once for all pages.",
    inputs=[
        Inputs("", _OPEN),
        plant_inputs(*_OPEN),
        data_inputs(*_OPEN),
        Inputs("Load", ["use.load", "use.load_column"]),
        Inputs("Prices", [f"use.{side}_prices{part}" for side in ("import", "export") for part in ("", "_column")]),
    ],
    answer=report.answer,
    checks_rating=True,
    tabs=[
        Tab("quality", "Quality", report.quality),
        Tab("notes", "Repairs and assumptions", report.notes),
        Tab("columns", "Columns", report.columns),
        Tab("plant", "Plant output", report.plant_output),
    ],
)
