"""`sunramp weather`: a year of hourly weather for a place."""

import argparse
import sys
import tempfile
from pathlib import Path

from dashboard.shared.command.output import add_json_option, print_json
from dashboard.studies.data.inspect_command import print_report, report_of
from engine.errors import InputError
from engine.series.record import Site
from engine.series.writing import check_destination
from engine.sky.places.coordinates import site_text
from engine.sky.places.towns import CREDIT, Place, find_places
from engine.sky.weather.file import ENDINGS, write_weather
from engine.sky.weather.services import weather_year
from engine.study.from_place import fetch_weather, usual_tilt_deg

_OTHERS_NAMED = 5


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.epilog = f"The coordinates are sent to PVGIS, and if that fails to NASA POWER. {CREDIT}"
    parser.add_argument("--place", metavar="TEXT", help='a town, such as "Perth, Australia", or coordinates')
    parser.add_argument("--lat", type=float, metavar="DEGREES", help="the latitude; north is positive")
    parser.add_argument("--lon", type=float, metavar="DEGREES", help="the longitude; east is positive")
    parser.add_argument("--output", type=Path, metavar="FILE", help="the file to write: .csv or .csv.gz")
    add_json_option(parser)


def run(args: argparse.Namespace) -> None:
    """Fetch the year, write it if asked, and report it as `inspect` would."""
    if args.output:
        if not args.output.name.lower().endswith(ENDINGS):
            raise InputError(f"{args.output.name} must end in {' or '.join(ENDINGS)}, whose first lines hold the site.")
        check_destination(args.output)
    place = _place(args)
    year, tilt_deg = weather_year(place.site), usual_tilt_deg(place.site.latitude)
    with tempfile.TemporaryDirectory(prefix="sunramp-") as folder:
        dataset = fetch_weather(place, Path(folder))
        record = dataset.record()
        report = report_of(dataset.info, record)
    if args.output:
        write_weather(year, args.output)
    if args.json:
        output = args.output and str(args.output)
        print_json(report | {"source": year.source, "place": place.name, "tilt_deg": tilt_deg, "output": output})
        return
    print(f"{'Place':15}{place.label}")
    print_report(report, dataset.info, record)
    if args.output:
        print(f"Wrote {args.output}. Next: sunramp size {args.output} --generate --tilt-deg {tilt_deg}")


def _place(args: argparse.Namespace) -> Place:
    if args.place is None and args.lat is not None and args.lon is not None:
        return Place(site_text(site := Site(args.lat, args.lon)), site)
    if args.place is None or args.lat is not None or args.lon is not None:
        raise InputError("Give either --place, or both --lat and --lon.")
    place, *others = find_places(args.place)
    if others:
        names = "; ".join(other.label for other in others[:_OTHERS_NAMED])
        print(f"Note: taken as {place.label}. Add the country or state for another: {names}.", file=sys.stderr)
    return place
