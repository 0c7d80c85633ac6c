"""The report: one HTML file that needs no network. The templates beside this file draw it."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from pydantic_core import to_json

from dashboard.exports.contents import SYNTHETIC_WARNING, Contents
from dashboard.exports.inputs import input_groups
from dashboard.exports.methods_used import methods_used
from dashboard.exports.sources import data_sources, made_by
from dashboard.shared import formats
from dashboard.shared.paths import ASSETS
from dashboard.studies.methods import methods_html

_TEMPLATES = Path(__file__).parent / "templates"
# The pages' own styles and download buttons serve the report too.
_STYLES = (ASSETS / "base.css", ASSETS / "results.css", ASSETS / "methods.css", _TEMPLATES / "report.css")
_SCRIPTS = (files("plotly") / "package_data" / "plotly.min.js", ASSETS / "charts.js", _TEMPLATES / "report.js")


def report_bytes(contents: Contents) -> bytes:
    """Return the contents as an HTML file."""
    shown = methods_used(contents) if contents.with_methods else ()
    template = _environment().get_template("report.html")
    pieces = template.generate(
        contents=contents,
        made_by=made_by(),
        synthetic_warning=SYNTHETIC_WARNING,
        inputs=input_groups(contents),
        sources=data_sources(contents),
        methods=Markup(methods_html(shown, title_level=3)),
        styles=[Markup(path.read_text(encoding="utf-8")) for path in _STYLES],
        scripts=[Markup(path.read_text(encoding="utf-8")) for path in _SCRIPTS],
    )
    return b"".join(piece.encode() for piece in pieces)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"json": _script_json}
    environment.filters |= {"texts": formats.table_texts, "amounts": formats.amounts_in}
    return environment


def _script_json(value: Any) -> Markup:
    """Return JSON that cannot end the script element around it."""
    return Markup(to_json(value, inf_nan_mode="null").decode().replace("<", "\\u003c"))
