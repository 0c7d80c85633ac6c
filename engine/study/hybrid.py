"""From a study to its hybrid plant. Pages, the command and the library all come this way."""

import dataclasses
import math
from typing import Any

from engine.hybrid.answer import HybridPlant, solve
from engine.hybrid.case import HybridCase
from engine.hybrid.market import ILLUSTRATIVE
from engine.hybrid.outcome import Outcome, try_designs
from engine.money.prices import same_currency
from engine.money.tariff import currency_of, price_record
from engine.plant.power import plant_power
from engine.ramps.rule import RampRule
from engine.series import store
from engine.series.dataset import Dataset
from engine.series.record import Record
from engine.series.resample import block_means
from engine.study.inputs import (
    GivenData,
    generates_seconds,
    study_air_temperature,
    study_dataset,
    study_power,
    study_source,
)
from engine.study.model import Study
from engine.units import SECONDS_PER_HOUR


def hybrid_case(study: Study, given: GivenData | None = None, market: Dataset | None = None) -> HybridCase:
    """Return the study's hybrid plant. `market` stands in for the stored prices, as `given` does for the data.

    The example takes illustrative prices if it has none. Money is in the currency that a series of prices names.
    """
    options, prices = study.hybrid, study.prices
    if market is None and options.prices is not None:
        market = store.open_dataset(options.prices)
    series = None
    if market is not None:
        series = price_record(market, options.prices_column, "export", "hybrid.prices")
        currency = currency_of(market, series)
        if currency and not same_currency(currency, prices.currency):
            prices = prices.replace(currency=currency)
    elif not options.has_prices and study_dataset(study, given) is None:
        options = options.replace(**ILLUSTRATIVE)
    power = study_power(study, given)
    return HybridCase(power, study.plant.rated_kw, study.rule, study.battery, prices, options, series)


def hybrid_study(study: Study) -> HybridPlant:
    """Run the study's battery so that it follows the prices and keeps the ramp rule.

    Args:
        study: The data, plant, rule, battery, prices and hybrid options, as from `Study.from_query` or a preset.

    Returns:
        The same figures as `hybrid_plant`.
    """
    return solve(hybrid_case(study))


def smoothing_study(study: Study, answer: HybridPlant) -> Study:
    """Return the study in which sizing finds a battery that only smooths, on the same terms as a hybrid plant.

    Energy is worth what the PV alone gets for it. With nothing else to aim for, it must reach the same compliance.
    """
    case = answer.case
    changes: dict[str, Any] = {"sizing.sizes": None, "prices.energy_price": case.captured_price}
    if study.rule.compliance_pct is None and not study.prices.fine_per_minute:
        changes["rule.compliance_pct"] = math.floor(100 * answer.worst_period_pct) / 100
    return study.replace(changes)


def on_hourly_means(study: Study, case: HybridCase) -> Outcome:
    """Return an estimate with no rule, which needs none of the seconds."""
    power = _power_of(study, block_means(study_source(study), SECONDS_PER_HOUR))
    hourly = dataclasses.replace(case, power=power, rule=RampRule(window_s=SECONDS_PER_HOUR))
    return try_designs(hourly, [dataclasses.replace(case.design, keeps_rule=False)])[0]


def clipped_as_given_kwh(study: Study, case: HybridCase, given: GivenData | None = None) -> float | None:
    """Return what the inverter would clip if the data were as smooth as it was given, where seconds are generated."""
    if not generates_seconds(study, given):
        return None
    return dataclasses.replace(case, power=_power_of(study, study_source(study, given), given)).clipped_kwh


def _power_of(study: Study, record: Record, given: GivenData | None = None) -> Record:
    return plant_power(record, study.plant, study_air_temperature(study, given))
