"""What a file is uploaded for. A button that leads to the Data page says so in the address, as in `/data?for=load`."""

from collections.abc import Mapping
from typing import Any

from engine.check.columns import columns_to_check
from engine.reading import incoming

_ROLES = {"export": "pv", "load": "load"}


def read_for(purpose: str | None, upload_id: str, owner: str, options: Mapping[str, str]) -> dict[str, Any]:
    """Read an upload as its purpose asks, unless the options say otherwise. This runs as a job.

    The page always names one, if only an empty one. A program that names none is warned where the page would ask.
    """
    choose = columns_to_check if purpose == "export" and options.get("role") != "load" else None
    return incoming.read_upload(upload_id, owner, options, _ROLES.get(purpose or ""), choose, purpose is not None)
