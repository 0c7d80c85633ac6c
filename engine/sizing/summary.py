"""What of an answer goes into a short table or a caveat."""

import math

import numpy as np

from engine.money.prices import Prices
from engine.sizing.answer import Answer
from engine.sizing.option import Option

PUBLISHED_PRICE_UP_TO_KWH = 8.0
_TABLE_KWH_PER_10_KW = (0.1, 0.2, 0.3, 0.4, 0.5, 1, 3, 5)


def main_options(answer: Answer) -> list[Option]:
    """Return the designs without a battery, the recommendation, whole containers, and the paper's sizes."""
    question = answer.question
    sizes = question.options.sizes or [kwh * question.rated_kw / 10 for kwh in _TABLE_KWH_PER_10_KW]
    named = [answer.recommended, answer.optimum if answer.needs_battery else None]
    return [
        each
        for each in answer.options
        if not each.battery
        or each.design.quote
        or any(each is other for other in named)
        or np.isclose(each.battery_kwh, sizes, 1e-5, 0).any()
    ]


def beyond_published_price(answer: Answer) -> bool:
    """Return whether the paper's battery price is used for a larger battery than the paper quotes it for."""
    best = answer.recommended
    is_published = math.isclose(answer.question.prices.battery_per_kwh, Prices().battery_per_kwh)
    return is_published and best.design.quote is None and best.battery_kwh > PUBLISHED_PRICE_UP_TO_KWH
