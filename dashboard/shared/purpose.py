"""What a file is uploaded for. A button that leads to the Data page says so in the address, as in `/data?for=load`."""

from collections.abc import Mapping
from typing import Any

from engine.check.columns import columns_to_check
from engine.reading import incoming

_ROLES = {"export": "pv", "load": "load"}


def read_for(purpose: str, upload_id: str, owner: str, options: Mapping[str, str]) -> dict[str, Any]:
    """Read an upload as its purpose asks, unless the options say otherwise. This runs as a job."""
    is_export = purpose == "export" and options.get("role") != "load"
    return incoming.read_upload(upload_id, owner, options, _ROLES.get(purpose), columns_to_check if is_export else None)
