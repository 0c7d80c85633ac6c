"""The offer of a load that came in one file with the PV, and of PV that came with the load."""

from collections.abc import Sequence

from dashboard.shared.view import Link
from engine.series.dataset import Column
from engine.study.model import Study


def load_offer(study: Study, columns: Sequence[Column]) -> Link | None:
    """Return a link to a load among the columns of the study's data, unless a load is in use already."""
    in_use = study.data.column or columns[0].name
    name = next((column.name for column in columns if column.role == "load" and column.name != in_use), None)
    if name is None or study.use.load is not None:
        return None
    return Link(label=f"Use {name[:40]} as the load", changes={"use.load": study.data.dataset, "use.load_column": name})


def pv_offer(study: Study, columns: Sequence[Column]) -> Link | None:
    """Return a link to PV output among the columns of the study's load, unless the study runs on that file already."""
    name = next((column.name for column in columns if column.role == "pv" and column.quantity == "power"), None)
    if name is None or study.data.dataset == study.use.load:
        return None
    return Link(label=f"Use {name[:40]} as the PV", changes={"data.dataset": study.use.load, "data.column": name})
