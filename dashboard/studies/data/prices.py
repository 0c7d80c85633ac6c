"""The series of prices that a study uses, as the Data page confirms them."""

import numpy as np

from dashboard.shared import formats
from dashboard.shared.remedies import remedy_links
from dashboard.shared.view import Link, Notice
from dashboard.studies.data.wording import period_words
from engine.errors import InputError
from engine.money.prices import same_currency
from engine.money.tariff import currency_of, has_export_prices, price_record
from engine.money.tariff_options import Side
from engine.series import store
from engine.series.dataset import Dataset
from engine.series.record import Record
from engine.study.model import Study

# By parameter: what the prices are for, and the link to where they count.
_USES = {
    "use.import_prices": ("import", Link(label="See the bill", path="/self-consumption", changes={"tab": "tariff"})),
    "use.export_prices": ("export", Link(label="See the bill", path="/self-consumption", changes={"tab": "tariff"})),
    "hybrid.prices": ("the hybrid plant", Link(label="See the revenue", path="/hybrid")),
}


def price_parameters() -> dict[str, str]:
    """Return the parameters that take a series of prices, each with what it is for."""
    declared = Study().values()
    return {name: what for name, (what, _) in _USES.items() if name in declared}


def price_datasets(study: Study) -> dict[str, Dataset]:
    """Return the study's datasets of prices, by parameter."""
    values = study.values()
    return {name: store.open_dataset(values[name]) for name in price_parameters() if values[name]}


def price_notices(study: Study) -> list[Notice]:
    """Return a notice for each series of prices in use, in the currency that its file states."""
    return [_notice(study, parameter, dataset) for parameter, dataset in price_datasets(study).items()]


def _notice(study: Study, parameter: str, dataset: Dataset) -> Notice:
    what, onward = _USES[parameter]
    links = [onward, Link(label="Stop using them", changes={parameter: None, f"{parameter}_column": None})]
    side: Side = "import" if what == "import" else "export"
    try:
        record = price_record(dataset, study.values()[f"{parameter}_column"], side, parameter)
    except InputError as error:
        answers = remedy_links(error) if error.field == f"{parameter}_column" else []
        return Notice(text=str(error), level="warning", links=[*answers, *links[1:]])
    if side == "import" and study.use.export_prices is None and has_export_prices(dataset):
        changes = {"use.export_prices": study.use.import_prices, "use.export_prices_column": None}
        links.insert(0, Link(label="Use its export price too", changes=changes))
    own = currency_of(dataset, record)
    shown = study.prices.currency
    text = (
        f"{record.name}: every {formats.duration(record.step_s)}, {period_words(record)}. "
        f"{_range_words(record, f'{own}/kWh' if own else 'per kWh')}"
    )
    title = f"These prices are in use for {what}"
    if not own or same_currency(own, shown):
        return Notice(title=title, text=text, links=links)
    text += f" The study's other prices are labelled {shown}, and nothing is converted."
    links.insert(0, Link(label=f"Label all money {own}", changes={"prices.currency": own}))
    return Notice(title=title, text=text, level="warning", links=links)


def _range_words(record: Record, unit: str) -> str:
    low, high, total, count = np.inf, -np.inf, 0.0, 0
    for chunk in record.chunks():
        known = chunk.values[~np.isnan(chunk.values)]
        low = known.min(initial=low)
        high = known.max(initial=high)
        total += known.sum()
        count += known.size
    if not count:
        return "It holds no price."
    lowest, highest, mean = map(formats.number, (low, high, total / count))
    return f"They run from {lowest} to {highest} {unit}, {mean} on average."
