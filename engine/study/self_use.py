"""From a study to its self-consumption case, for the page and the command alike."""

from dataclasses import dataclass, field

from engine.errors import InputError, Remedy
from engine.money.prices import Prices
from engine.money.tariff import SIDES, currency_of, price_record
from engine.money.tariff_options import Side
from engine.self_use.case import SelfUseCase, case_for
from engine.self_use.clocks import moved_to
from engine.series import store
from engine.series.record import Record
from engine.series.resample import block_means
from engine.study.data_choice import EXAMPLE
from engine.study.inputs import GivenData, study_dataset, study_power, study_source
from engine.study.model import Study
from engine.units import SECONDS_PER_MINUTE


@dataclass(frozen=True)
class GivenSite:
    """What a command has read, to stand in for the study's uploads. PV and load are averaged over `means_s`."""

    pv: GivenData
    load: Record | None = None
    prices: dict[Side, Record] = field(default_factory=dict)
    means_s: float | None = None


def self_use_case(study: Study, given: GivenSite | None = None) -> SelfUseCase:
    """Return the study's self-consumption case."""
    data = given.pv if given else None
    load = given.load if given else _stored_load(study)
    prices = given.prices if given else _stored_prices(study)
    if load is not None and study_source(study, data).quantity == "power":
        study = study.replace({"data.generate": None})
    power = study_power(study, data)
    if given and given.means_s:
        power = block_means(power, given.means_s)
        load = load and block_means(load, given.means_s)
    options = study.use
    if study_dataset(study, data) is None:
        # No meter stands at the example's site, however near its zone may be.
        options = options.replace(align=options.align or "clock")
        if options.site_tz and options.align == "clock":
            power = moved_to(power, options.site_tz)
    if power.step_s > SECONDS_PER_MINUTE:
        # Such data has no ramps to trim, and every limit would seem to cost nothing.
        options = options.replace(other_limits=())
    return case_for(power, study.plant.rated_kw, load, study.rule, options, prices)


def has_two_meters(study: Study) -> bool:
    """Return whether both the PV power and the load are measured."""
    return study.use.load is not None and study_source(study).quantity == "power"


def as_measured(study: Study) -> Study:
    """Return the study without generated seconds where both PV power and load are measured.

    Two meters of one site saw the same clouds, and invented ones would only spoil that.
    """
    if study.data.generate and has_two_meters(study):
        return study.replace({"data.generate": None})
    return study


def price_currencies(study: Study) -> list[str]:
    """Return the currencies that the study's price files state, that of import first."""
    currencies = [
        currency_of(store.open_dataset(getattr(study.use, f"{side}_prices")), record)
        for side, record in _stored_prices(study).items()
    ]
    return list(dict.fromkeys(filter(None, currencies)))


def in_currency(study: Study, stated: list[str]) -> Study:
    """Return the study in the currency of its price files, unless the planner has named one."""
    if stated and study.prices.currency == Prices().currency:
        return study.replace({"prices.currency": stated[0]})
    return study


def _stored_prices(study: Study) -> dict[Side, Record]:
    found = {}
    for side in SIDES:
        setting = f"use.{side}_prices"
        dataset = getattr(study.use, f"{side}_prices")
        if dataset == EXAMPLE:
            remedy = Remedy("Go on without it", {setting: None})
            raise InputError("The example holds irradiance, not prices.", field=setting, remedy=remedy)
        if dataset:
            column = getattr(study.use, f"{side}_prices_column")
            found[side] = price_record(store.open_dataset(dataset), column, side, setting)
    return found


def _stored_load(study: Study) -> Record | None:
    if study.use.load is None:
        return None
    if study.use.load == EXAMPLE:
        remedy = Remedy("Use a standard profile", {"use.load": None})
        raise InputError("The example holds irradiance, not a load.", field="use.load", remedy=remedy)
    dataset = store.open_dataset(study.use.load)
    try:
        load = dataset.record(study.use.load_column)
    except InputError as error:
        raise InputError(str(error), field="use.load_column") from None
    if study.use.load == study.data.dataset and load.name == dataset.record(study.data.column).name:
        raise InputError("This column is the PV data. Choose the one that holds the load.", field="use.load_column")
    return load
