"""Batteries that are sold in whole units."""

import math
from dataclasses import dataclass

from engine.errors import InputError

MOST_CONTAINERS = 6
_LONGEST_NAME = 40


@dataclass(frozen=True)
class Container:
    """A product: the nameplate energy, the power and the installed price of one unit."""

    name: str
    kwh: float
    kw: float
    price: float


def read_containers(text: str) -> list[Container]:
    """Return the products in a text such as "Small:1000:500:400000; Large:4000:2000:1300000"."""
    containers = [_read(each.strip()) for each in text.split(";") if each.strip()]
    if len(containers) > MOST_CONTAINERS:
        raise InputError(f"At most {MOST_CONTAINERS} containers can be compared.", field="containers")
    if len({each.name for each in containers}) < len(containers):
        raise InputError("Two containers have the same name. Give each its own.", field="containers")
    return containers


def _read(text: str) -> Container:
    name, *numbers = (each.strip() for each in text.rsplit(":", 3))
    try:
        kwh, kw, price = map(float, numbers)
    except ValueError:
        kwh = kw = price = math.nan
    if not (0 < len(name) <= _LONGEST_NAME and 1e-6 <= kwh <= 1e9 and 1e-6 <= kw <= 1e9 and 0 <= price <= 1e12):
        raise InputError(
            f"{text[:60]!r} is not a container. Write a name of up to {_LONGEST_NAME} characters, kWh, kW and the "
            "price of one, as in Small:1000:500:400000, with a semicolon between containers.",
            field="containers",
        )
    return Container(name, kwh, kw, price)
