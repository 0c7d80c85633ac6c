"""The answers to a question's neighbours: other controllers, cells, definitions and requirements. Each is a search."""

from dataclasses import dataclass

from engine.battery.controllers import CONTROLLERS, ControllerName, obstacle, works_on_blocks
from engine.battery.traces import follow
from engine.runtime import progress
from engine.sizing.answer import Answer, best_batteries, solve
from engine.sizing.curve import Curve
from engine.sizing.option import Option
from engine.sizing.pricing import price
from engine.sizing.question import Question

ORDINARY_C_RATE, ORDINARY_ROUND_TRIP_PCT = 2.0, 90.0
# A record with fewer days lacks some of the year's weather.
SHORT_DAYS = 300
_FASTER = 4
_REQUIREMENTS_PCT = (90.0, 95.0, 97.0, 98.0, 99.0, 99.5, 99.9, 100.0)


@dataclass(frozen=True)
class PowerLimited:
    """A battery that is bought for its power: the share of its usable energy that the worst day takes.

    `faster` is the best battery of cells with a higher C-rate at the same prices, if it is cheaper.
    """

    used_share: float
    faster: Option | None


def by_controller(answer: Answer, *, coarse: bool = False) -> dict[ControllerName, Option | None]:
    """Return the best battery of every controller that can be run under the rule, or None where none complies.

    If `coarse`, those that are dearer than the answer's own are left at the coarse step.
    """
    question = answer.question
    names = [name for name in CONTROLLERS if not obstacle(name, question.rule)]
    if works_on_blocks(question.battery.controller):  # its record is already one of block means
        names = question.controllers()
    if not question.requires_compliance:
        question = question.at_compliance(None)
    found: dict[ControllerName, Option | None] = {}
    for name in progress.steps(names, "Trying each controller"):
        if answer.optimum and name == answer.optimum.controller:
            found[name] = answer.optimum
        else:
            found[name] = _rival(question.changed(battery={"controller": name}), answer.optimum, coarse)
    return found


def _rival(question: Question, best: Option | None, coarse: bool) -> Option | None:
    """Return a question's best battery. Means flatter a design, so they never decide that it beats the `best`."""
    if coarse and question.estimate:
        found = best_batteries(question.estimate).optimum
        if found is None or (best and found.cost >= best.cost):
            return found
    return best_batteries(question).optimum


def by_other_definition(answer: Answer) -> Curve:
    """Return the curve when violation energy is priced by the definition that was not chosen."""
    chosen = answer.question.options.definition
    question = answer.question.changed(options={"definition": "balancing" if chosen == "published" else "published"})
    if question.requires_compliance:  # penalties then play no part in the choice
        return Curve(price(question, [each.outcome for each in answer.curve.batteries]))
    return best_batteries(question)


def with_ordinary_cells(question: Question) -> Curve | None:
    """Return the curve for cells of 2 C and 90 % round trip by the balancing definition, if the cells are ideal."""
    if question.battery.max_c_rate is not None:
        return None
    cells = {"max_c_rate": ORDINARY_C_RATE, "round_trip_pct": ORDINARY_ROUND_TRIP_PCT}
    return best_batteries(question.changed(battery=cells, options={"definition": "balancing", "sizes": ()}))


def lowest_vlcoe(answer: Answer) -> Curve:
    """Return the curve through the battery of lowest VLCOE, as if no compliance were required."""
    question = answer.question
    if not (question.requires_compliance or question.ranks_by_yearly_cost):
        return answer.curve
    unpriced = question.at_compliance(None).changed(prices={"energy_price": None, "fine_per_minute": 0.0})
    return best_batteries(unpriced, drawn=True)


def guaranteed(answer: Answer) -> Option | None:
    """Return the best battery that keeps the rule in any weather, where the data leaves the compliance in doubt."""
    question = answer.question
    if answer.recommended.controller == "guarantee" or not question.can_use_forecast or question.options.sizes:
        return None
    if not question.power.synthetic and question.coverage.days >= SHORT_DAYS:
        return None
    curve = best_batteries(question.changed(battery={"controller": "guarantee"}))
    return None if curve.at_edge else curve.optimum


def power_limited(answer: Answer, *, coarse: bool = False) -> PowerLimited | None:
    """Return what shows that the recommended battery is bought for its power, or None if it is not."""
    question, best = answer.question, answer.recommended
    c_rate = question.battery.max_c_rate
    if not (answer.has_recommendation and best.battery and c_rate) or question.options.sizes or best.design.quote:
        return None
    if min(best.battery_kw, best.peak_battery_kw) < 0.99 * c_rate * best.battery_kwh:
        return None
    if best.ran_out_of_energy > best.ran_out_of_power:
        return None
    used_share = follow(question.power, best.design).deepest_day_kwh / best.design.usable_kwh
    cells = {"max_c_rate": min(_FASTER * c_rate, 1000), "controller": best.controller}
    faster = _rival(question.changed(battery=cells, options={"size_power": True}), best, coarse)
    is_faster = faster and faster.battery_kw > 1.01 * c_rate * faster.battery_kwh
    is_cheaper = faster and faster.battery_price < best.battery_price and faster.cost < best.cost
    return PowerLimited(used_share, faster if is_faster and is_cheaper else None)


def by_requirement(answer: Answer) -> dict[float, Option]:
    """Return the cheapest design for each required compliance that one reaches, from none (0) to 100 %.

    The question's own requirement has the recommendation. The others are sized at the coarse step, if there is one.
    """
    question = answer.question
    rough = question.estimate or question
    free_pct = answer.baselines["none"].worst_period_pct
    required_pct = question.rule.compliance_pct
    levels = {0.0, *(each for each in _REQUIREMENTS_PCT if each > free_pct)} - {required_pct}
    answers = {level: solve(rough.at_compliance(level), drawn=False) for level in progress.steps(sorted(levels))}
    if required_pct is not None:
        answers[required_pct] = answer
    found: dict[float, Option] = {}
    stricter = None
    for level in sorted(answers, reverse=True):
        if not answers[level].has_recommendation:
            continue
        best = answers[level].recommended
        # What meets a stricter requirement meets this one too.
        if stricter and stricter.cost < best.cost and level != required_pct:
            best = stricter
        found[level] = stricter = best
    return dict(sorted(found.items()))
