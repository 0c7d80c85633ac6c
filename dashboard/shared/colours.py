"""One colour has one meaning on all pages. Most are from Okabe and Ito's palette; all read on light and dark."""

AVAILABLE = "#E69F00"  # irradiance, and PV power before any control
DELIVERED = "#1F83C4"  # power at the grid connection, and the main result of a chart
BATTERY = "#009E73"
VIOLATION = "#D55E00"  # violations, limits and bounds
CURTAILED = "#CC79A7"  # curtailed energy
LOAD = "#8C6BB1"
COOLING = "#56B4E9"
REFERENCE = "#868E96"  # published values, clear sky, and anything else to compare with
GRID_LINE = "rgba(134,142,150,0.22)"

# For ordered families, such as several ramp limits or a heat map: part of Viridis, without its darkest end.
ORDERED = ("#5B4FA2", "#39689E", "#26848E", "#22A384", "#5EC962", "#C9D11F")
ORDERED_SCALE = [[index / (len(ORDERED) - 1), colour] for index, colour in enumerate(ORDERED)]
# One for each of `engine.days.classes.KINDS`: cool for calm days, then warm and ever darker as they vary more.
DAY_KINDS = ("#8ED1DC", "#5A7D9A", "#74A9BF", "#F2CE72", "#F08F56", "#D0426A", "#9646C3", "#ADB5BD")


def ordered(count: int) -> list[str]:
    """Return colours for an ordered family. Past six they repeat, so vary the dash as well."""
    spread = max(min(count, len(ORDERED)) - 1, 1)
    return [ORDERED[round(index % len(ORDERED) * (len(ORDERED) - 1) / spread)] for index in range(count)]


def faded(colour: str, opacity: float) -> str:
    """Return a "#RRGGBB" colour made translucent."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
