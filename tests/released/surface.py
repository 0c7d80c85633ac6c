"""What a program can rely on, one plain line for each entry.

`python -m tests.released.surface` adds to `surface.txt` those of today's entries that the manual documents: a name,
flag or JSON key whose last name stands as code in `README.md` or `docs/`, and every link and route.
It never takes one away.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import operator
import os
import re
import tempfile
import typing
from pathlib import Path

from pydantic import BaseModel

import engine
from dashboard.app import create_app
from dashboard.cli import main
from dashboard.studies import page_at, study_pages
from engine.parameters import as_text
from tests.weather_services import weather_services

LIST = Path(__file__).with_name("surface.txt")
_ROOT = Path(__file__).parents[2]
_SIZE = "size day.csv --rated-kw 10"
# Between them, these reach every key. `{data}` is the folder of real measurements.
_MELPITZ = "{data}/melpitz/melpitz_ghi_1s.csv.gz --positions {data}/melpitz/positions.csv"
_RUNS = (
    "generate --from 2021-07-01 --to 2021-07-05 --seed 1 --output day.csv",
    "inspect day.csv",
    "weather --place Turin --output year.csv",
    f"{_SIZE} --fit-limits 5,10,20 --forecast --firmness --cycles",
    f"{_SIZE} --size-power --max-c-rate 2 --compliance 98",
    f"{_SIZE} --to 2021-07-01 --nowcast-hit-pct 90 --nowcast-price 10 --container Box:1:5:600",
    "hybrid day.csv --to 2021-07-02 --rated-kw 10 --dc-kw 13 --battery-kwh 10 --battery-kw 5 --price 0.05 "
    "--compliance 98 --both-couplings --separate-battery",
    "size {data}/formats/723170TYA.CSV --from 2021-07-01 --to 2021-07-02 --generate",
    "compare day.csv --rated-kw 10 --compliance 98 --end-of-life-pct 80 --design kwh=2,kw=4,controller=standard",
    "check {data}/oahu/oahu_ghi_20100320.csv.gz {data}/oahu/oahu_ghi_20100321.csv.gz --column DH3 --rated-kw 10",
    "worst-case --rated-kw 1000 --east-west-m 400 --north-south-m 100 --speed 10 --toward 90",
    f"worst-case {_MELPITZ} --lat 51.526 --lon 12.928",
    "cloud-motion winds.csv",
    f"cloud-motion {_MELPITZ}",
    "days day.csv --lat 25.8 --lon -80.27 --ramps",
    f"days {_MELPITZ} --compare-sensors --count-incomplete",
    "self-consumption --pv day.csv --load meter.csv --rated-kw 6 --limit 10 --battery-kwh 2",
    "cooling day.csv --minutes 1 --tradeoff --sweep --seasons",
    "export day.csv --include days --study-file study.sunramp",
    "open study.sunramp",
)


def _printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        assert main(words) == 0, words
    return text.getvalue()


def flags():
    for command in re.findall(r"^    ([a-z-]+)", _printed("--help"), flags=re.MULTILINE):
        yield f"flag {command}"
        for line in re.findall(r"^  (--?[a-z].*?)(?:  |$)", _printed(command, "--help"), flags=re.MULTILINE):
            yield from (f"flag {command} {flag}" for flag in re.findall(r"(?<!\S)--[a-z][\w-]*", line))


def json_keys(data):
    """Run the commands in the current folder, which they write to."""
    Path("winds.csv").write_text("time,speed (m/s),toward (deg)\n2021-07-01 12:00,9,80\n2021-07-01 13:00,11,100\n")
    Path("meter.csv").write_text("time,load (kW)\n2021-07-01 10:00,1.2\n2021-07-01 11:00,3.4\n2021-07-01 12:00,0.8\n")
    with weather_services():
        for run in _RUNS:
            words = [word.format(data=data) for word in run.split()]
            yield from (f"json {words[0]} {key}" for key in _keys(json.loads(_printed(*words, "--json"))))


def _keys(value, path=""):
    if isinstance(value, dict):
        for name, item in value.items():
            yield f"{path}.{name}"
            yield from _keys(item, f"{path}.{name}")
    elif isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")


def names():
    seen = set()
    for name in engine.__all__:
        yield f"name {name}"
        yield from _described(name, getattr(engine, name), seen)


def _described(name, thing, seen):
    """Yield a function's arguments or a class's members, and the members of the engine's types that they give."""
    if inspect.isclass(thing):
        yield from _members(thing, seen, arguments=True)
    elif callable(thing):
        yield from _arguments(name, thing)
        yield from _reached(typing.get_type_hints(thing).get("return"), seen)


def _arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        by_place = f" at {place}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        yield f"name {name}({each.name}){by_place}"
        if each.default is not each.empty:
            yield f"name {name}({each.name}) is optional"


def _reached(kind, seen):
    for inner in typing.get_args(kind):
        yield from _reached(inner, seen)
    if inspect.isclass(kind) and kind.__name__ in RESULTS and kind.__module__.startswith("engine."):
        yield from _members(kind, seen, arguments=False)


# The types of results that the manual describes. What else a result happens to hold is internal.
RESULTS = {
    "Sizing", "Option", "CostParts", "WorstCase", "BatteryNeed", "DayClasses", "DayMeasures", "Flows", "Comparison",
    "Schedule", "Scores", "Chunk", "Parameter", "Outline", "CloudMotion",
}  # fmt: skip


def _members(cls, seen, arguments):
    if cls in seen:
        return
    seen.add(cls)
    name, is_model, is_data = cls.__name__, issubclass(cls, BaseModel), dataclasses.is_dataclass(cls)
    if arguments and not is_model and not issubclass(cls, Exception):
        yield from _arguments(name, cls)
    fields = list(cls.model_fields) if is_model else [f.name for f in dataclasses.fields(cls)] if is_data else []
    for field in fields:
        yield f"name {name}.{field}"
        yield from _reached(cls.__annotations__.get(field), seen)
    own = (base for base in cls.__mro__ if base.__module__.startswith("engine."))
    for member in {each for base in own for each in vars(base) if not each.startswith(("_", "model_"))} - set(fields):
        yield f"name {name}.{member}"
        if inspect.isroutine(found := getattr(cls, member)) and hasattr(found, "__code__"):
            yield from _arguments(f"{name}.{member}", found)
        elif isinstance(found, property):
            yield from _reached(found.fget.__annotations__.get("return"), seen)


def links():
    study = engine.Study()
    for name in study.values():
        yield f"link {name}={as_text(operator.attrgetter(name)(study))}"
        section, field = engine.Study.section_of(name)
        yield from (f"link {name} takes {choice}" for choice in section.parameter(field).choices)
    for path in ("/data", *study_pages()):
        yield from (f"link {path}?tab={tab}" for tab in page_at(path).tabs_by_id())


def routes():
    import dash

    rules = create_app().server.url_map.iter_rules()
    for rule in (rule for rule in rules if not rule.rule.startswith(("/_", "/static"))):
        yield from (f"route {method} {rule.rule}" for method in rule.methods - {"HEAD", "OPTIONS"})
    yield from (f"route page {page['path']}" for page in dash.page_registry.values())
    for path, page in study_pages().items():
        yield from (f"route GET /download{path}/{name}.csv" for name in page.downloads)


def released(kind):
    return {line for line in LIST.read_text(encoding="utf-8").splitlines() if line.startswith(f"{kind} ")}


def manual():
    pages = [_ROOT / "README.md", *sorted((_ROOT / "docs").rglob("*.md"))]
    return "\n".join(page.read_text(encoding="utf-8") for page in pages)


def documented(lines, text):
    """Return the links and routes, and the other lines whose last name stands as code in a Markdown text."""
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", text, flags=re.DOTALL))
    words = {"flag": set(re.findall(r"[\w-]+", code))}
    words["name"] = words["json"] = set(re.findall(r"(?<![\w-])\w+(?![\w-])", code))

    def is_documented(line):
        kind, entry = re.sub(r" (at \d+|is optional)$", "", line).split(" ", 1)
        if kind in ("link", "route"):
            return True
        # A JSON key may hold spaces.
        last = re.split(r"\." if kind == "json" else r"[ .(]", entry.removesuffix(")"))[-1]
        return last in words[kind]

    return set(filter(is_documented, lines))


def record(today):
    lines = {*LIST.read_text(encoding="utf-8").splitlines(), *documented(today, manual())}
    LIST.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")


if __name__ == "__main__":
    measurements = Path(os.environ.get("SUNRAMP_TEST_DATA", "../shared/data")).resolve()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        os.environ["SUNRAMP_HOME"] = scratch
        today = {*flags(), *json_keys(measurements), *names(), *links(), *routes()}
    record(today)
