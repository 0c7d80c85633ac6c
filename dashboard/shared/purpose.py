"""What a file is uploaded for. A button that leads to the Data page says so in the address, as in `/data?for=load`."""

from collections.abc import Mapping
from typing import Any

from engine.check.columns import columns_to_check
from engine.reading import incoming

_OPTIONS = {"export": {"role": "pv"}, "load": {"role": "load"}, "prices": {"quantity": "price"}}


def read_for(upload_id: str, owner: str, asked: Mapping[str, Any]) -> dict[str, Any]:
    """Read an upload as its purpose asks, unless the options say otherwise. This runs as a job."""
    request = incoming.Request.model_validate(asked)
    is_checked = request.purpose == "export" and request.options.get("role") != "load"
    usual = _OPTIONS.get(request.purpose or "", {})
    return incoming.read_upload(upload_id, owner, request, usual, columns_to_check if is_checked else None)
