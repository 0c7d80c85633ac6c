"""`sunramp inspect`: read data files and report what they hold."""

import argparse
from typing import Any

from dashboard.shared.command.files import add_file_options, period_of, read_dataset
from dashboard.shared.command.output import add_json_option, print_json
from dashboard.studies.data.wording import labelled_notes, total_words
from engine.reading.notes import listed
from engine.series.dataset import DatasetInfo
from engine.series.quality import Quality, assess, duration_text
from engine.series.record import UNITS, Record
from engine.series.zones import zone


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("files", nargs="+", metavar="FILE", help="data files, read as one record")
    parser.add_argument("--positions", metavar="FILE", help="the positions of the sensors, if there are several")
    parser.add_argument("--role", choices=["pv", "load"], help="look for irradiance or PV output, or for a load")
    parser.add_argument("--all-columns", action="store_true", help="also read and list the other usable columns")
    add_file_options(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> None:
    """Print what the files hold."""
    dataset = read_dataset(args, args.files, "", args.all_columns, args.positions, args.role or "any", quiet=True)
    info, record = dataset.info, period_of(args, dataset.record())
    report = report_of(info, record)
    if args.json:
        print_json(report)
    else:
        print_report(report, info, record)


def report_of(info: DatasetInfo, record: Record) -> dict[str, Any]:
    """Return the facts of a dataset's main column, or of a period of it."""
    quality = Quality.model_validate(info.quality)
    own = quality if record.length == info.length else assess(record, info.columns[0].role)
    return {
        "start": record.time(0).tz_convert(zone(record.tz)).isoformat(),
        "end": record.time(record.length).tz_convert(zone(record.tz)).isoformat(),
        "step_s": record.step_s,
        "samples": own.samples,
        "duplicates": quality.duplicates,
        "total_kwh": own.total_kwh,
        "coverage_pct": 100 * own.coverage,
        "gaps": own.gaps,
        "peak": own.peak,
        "column": info.columns[0].name,
        "quantity": info.understood.quantity,
        "unit": info.understood.unit,
        "currency": info.columns[0].currency or None,
        "stamps": info.understood.stamps,
        "tz": None if info.tz_assumed else info.tz,
        "lat": info.site and info.site.latitude,
        "lon": info.site and info.site.longitude,
        "columns": [column.name for column in info.columns],
        "synthetic": info.synthetic,
        "notes": info.notes,
    }


def print_report(report: dict[str, Any], info: DatasetInfo, record: Record) -> None:
    """Print those facts as text."""
    site = info.site
    lines = {
        "Format": info.understood.format,
        "Column": f"{report['column']} ({report['quantity']}, in {report['unit']})",
        "Other columns": listed(report["columns"][1:], 20),
        "Period": f"{report['start']} to {report['end']}",
        "Step": f"{duration_text(record.step_s)}; timestamps mark the {report['stamps']} of each interval",
        "Time zone": report["tz"] or "not given",
        "Site": site and f"latitude {site.latitude:g}, longitude {site.longitude:g}",
        "Samples": f"{report['samples']:,} ({report['coverage_pct']:.1f} % of the period)",
        "Duplicates": f"{report['duplicates']:,}",
        "Peak": f"{report['peak']:,.6g} {UNITS[record.quantity]}",
        "Total": total_words(record, report["total_kwh"]),
    }
    for label, text in (*lines.items(), *labelled_notes(info)):
        if text:
            print(f"{label:15}{text}")
