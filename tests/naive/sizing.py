"""Battery sizing as slow, obvious loops over lists. None or NaN is a gap."""

import math

from tests.naive.ramps import forecast_ceiling, segments


def bridge(b, stored_kwh, step_s, margin):
    fall = b.terms.down_kw_s * step_s
    if fall == math.inf:
        return math.inf
    carried = math.sqrt(2 * fall * math.sqrt(b.round_trip) * max(stored_kwh, 0) * 3600 / step_s)
    return min(b.power_kw, max(carried - margin, 0))


def window_bounds(b, earlier, step_s):
    """The main window at the tightest rate, and step by step any limit that this alone would not keep."""
    lag = max(1, round(b.terms.limits[0].window_s / step_s))
    rise, fall = b.terms.up_kw_s * step_s * lag, b.terms.down_kw_s * step_s * lag
    highest, lowest = min(earlier[-lag:]) + rise, max(max(earlier[-lag:]) - fall, 0)
    for limit in b.terms.limits:
        steps = max(1, round(limit.window_s / step_s))
        if steps % lag and limit.up_kw_s * step_s * steps < rise * math.ceil(steps / lag):
            highest = min(highest, earlier[-1] + limit.up_kw_s * step_s)
        if steps % lag and limit.down_kw_s * step_s * steps < fall * math.ceil(steps / lag):
            lowest = max(lowest, earlier[-1] - limit.down_kw_s * step_s)
    return min(lowest, highest), highest


def spends_its_budget(b, counts):
    """Whether the period's violations so far exceed the budget's share of its counted samples so far."""
    budget = b.ceiling.budget
    return not budget or counts["violations"] > budget.pct / 100 * (1 - budget.required_pct / 100) * counts["counted"]


def count_last_sample(b, counts, power, out, step_s, start_s):
    """Count what the last of a segment's outputs so far adds. A block is judged once it is complete."""
    terms, t = b.terms, len(out) - 1
    limits = [(each.window_s, each.down_kw_s) for each in terms.limits]
    if terms.measure == "step":
        limits = [(step_s, terms.down_kw_s)]
    lags = [max(1, round(window_s / step_s)) for window_s, _ in limits]
    allowed = [
        rate * terms.widening * lag * step_s + 1e-6 * terms.rated_kw
        for (_, rate), lag in zip(limits, lags, strict=True)
    ]

    def ends_block(at, lag):
        return (round(start_s / step_s) + at + 1) % lag == 0 and at + 1 >= 2 * lag

    def block_means(values, at, lag):
        return sum(values[at + 1 - 2 * lag : at + 1 - lag]) / lag, sum(values[at + 1 - lag : at + 1]) / lag

    def fall(at, lag):
        if terms.measure == "means":
            earlier, later = block_means(out, at, lag) if ends_block(at, lag) else (0, 0)
            return earlier - later
        if at < lag:
            return 0
        if terms.measure == "range":
            latest_first = out[at - lag : at + 1][::-1]
            high, low = max(latest_first), min(latest_first)
            return high - low if latest_first.index(low) < latest_first.index(high) else 0
        return out[at - lag] - out[at]

    if terms.measure == "means" and (round(start_s / step_s) + t + 1) % lags[0]:
        return
    judged = range(max(t - lags[0] + 1, 0), t + 1) if terms.measure == "means" else [t]
    counts["violations"] += any(fall(at, lag) > most for lag, most in zip(lags, allowed, strict=True) for at in judged)
    if terms.measure == "means":
        counts["counted"] += ends_block(t, lags[0]) and max(block_means(power, t, lags[0])) > 0.01 * terms.rated_kw
    else:
        counts["counted"] += t >= lags[0] and max(power[t], power[t - lags[0]]) > 0.01 * terms.rated_kw


def battery(power, step_s, b, start_s=0, period_starts=(), forecast=None):
    """Return the output and stored kWh at each step, and totals in kWh, kW and counts.

    A budget's counts start afresh at the samples `period_starts`. `forecast` stands in for the perfect one's ceiling.
    """
    hours, eta = step_s / 3600, math.sqrt(b.round_trip)
    rise, fall = b.terms.up_kw_s * step_s, b.terms.down_kw_s * step_s
    usable, tau_h = b.capacity_kwh * b.usable_share, max(b.recharge_s, step_s) / 3600
    stored = rest = b.rest_share * usable
    out, store = list(power), [math.nan] * len(power)
    totals = dict.fromkeys(("curtailed", "discharged", "losses", "peak_battery", "short", "short_of_power"), 0.0)
    slack = 1e-6 * b.terms.rated_kw + (
        fall * (b.terms.widening - 1) if b.controller != "window" and fall < math.inf else 0
    )
    counts, periods_begun = {"violations": 0, "counted": 0}, 0
    for segment in segments(power):
        floor = power[segment.start]
        for t in segment:
            if (begun := sum(each <= t for each in period_starts)) > periods_begun:
                counts, periods_begun = {"violations": 0, "counted": 0}, begun
            p, ceiling, foreseen = power[t], math.inf, math.inf
            floor = min(p, floor + (p - floor) * min(step_s / b.ceiling.recovery_s, 1))
            if b.controller == "guarantee":
                ceiling = bridge(b, stored, step_s, fall / 2)
            elif b.controller in ("held", "adaptive") and fall < math.inf and spends_its_budget(b, counts):
                ceiling = floor + bridge(b, stored, step_s, fall / 2) + b.ceiling.headroom * b.terms.down_kw_s * 60
            if forecast is not None:
                foreseen = forecast[t]
            elif b.horizon_s and fall < math.inf:
                foreseen = forecast_ceiling(power, segment, t, fall, max(1, int(b.horizon_s / step_s + 1e-9)))
            charge = discharge = 0.0
            if t == segment.start:
                out[t] = min(p, ceiling, foreseen)
            else:
                lowest = max(out[t - 1] - fall, 0)
                highest = min(out[t - 1] + rise, max(ceiling, lowest))
                if b.controller == "window":
                    lowest, highest = window_bounds(b, out[max(segment.start, t - 8000) : t], step_s)
                if foreseen < math.inf:
                    highest = min(highest, max(foreseen + bridge(b, stored, step_s, 0), lowest))
                want = p + (stored - rest) / tau_h if p > 0 else 0
                goal = max(min(want, highest), lowest)
                if goal < p:
                    charge = min(p - goal, b.power_kw, (usable - stored) / (eta * hours))
                    stored += eta * charge * hours
                    out[t] = min(p - charge, highest)
                else:
                    discharge = min(goal - p, b.power_kw, eta * stored / hours)
                    out[t] = p + discharge
                    totals["short"] += lowest - out[t] > slack
                    totals["short_of_power"] += lowest - out[t] > slack and b.power_kw < eta * stored / hours
                    stored -= discharge * hours / eta
                if not usable:  # with no battery, a forecast's ceiling is taken as it is
                    out[t] = min(out[t], foreseen)
            if b.ceiling.budget:
                own = slice(segment.start, t + 1)
                count_last_sample(b, counts, power[own], out[own], step_s, start_s + segment.start * step_s)
            store[t] = stored
            totals["curtailed"] += (p - charge + discharge - out[t]) * hours
            totals["discharged"] += discharge * hours
            totals["losses"] += (charge * (1 - eta) + discharge * (1 / eta - 1)) * hours
            totals["peak_battery"] = max(totals["peak_battery"], charge, discharge)
    return out, store, totals | {"stored_change": stored - rest}


def epri(shares, hours, most_change, capacity_h, most_power, eta, curtails):
    """Return the output for block means that are given as shares of the rating."""
    stored, out = capacity_h / 2, [shares[0]]
    for p in shares[1:]:
        last = out[-1]
        change = 1.2 * (p - last) + 1.8 * (stored + (p - last) * hours - 0.5 * capacity_h)
        goal = min(max(last + min(max(change, -most_change), most_change), 0), 1.05)
        if goal > p:
            given = min(goal - p, most_power, stored * eta / hours)
            stored -= given * hours / eta
        else:
            given = -min(p - goal, most_power, (capacity_h - stored) / eta / hours)
            stored -= given * hours * eta
        out.append(min(p + given, last + most_change) if curtails else p + given)
    return out


def vlcoe(prices, rated_kw, yield_kwh, up_kwh, down_kwh, battery_price, life_years):
    """Add up a project year by year."""

    def today(amount, year):
        return amount / (1 + prices.discount_pct / 100) ** year

    first = prices.pv_per_kw * rated_kw + battery_price
    cost, energy = first, 0
    for year in range(1, prices.life_years + 1):
        cost += today(
            first * prices.upkeep_pct / 100 + prices.penalty_up * up_kwh + prices.penalty_down * down_kwh, year
        )
        energy += today(yield_kwh * (1 - prices.degradation_pct / 100) ** (year - 1), year)
    dies = life_years
    while dies < prices.life_years - 1e-7:
        cost += today(battery_price, dies)
        dies += life_years
    return (cost - today(battery_price * (dies - prices.life_years) / life_years, prices.life_years)) / energy


def yearly_cost(prices, battery_price, life_years, lost_kwh, energy_price):
    """Add up a battery and the energy that is lost year by year, and spread that evenly over the years."""
    years = range(1, prices.life_years + 1)
    discounts = [(1 + prices.discount_pct / 100) ** -year for year in years]
    shrinking = sum(each * (1 - prices.degradation_pct / 100) ** n for n, each in enumerate(discounts))
    battery = vlcoe(prices.replace(pv_per_kw=0), 1, 1, 0, 0, battery_price, life_years) * shrinking
    return (battery + lost_kwh * energy_price * shrinking) / sum(discounts)
