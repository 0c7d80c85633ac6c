"""The rule, its scores and the strategies without a battery as slow, obvious loops over lists. NaN is a gap."""

import math
from itertools import pairwise

import numpy as np


def segments(power):
    runs, start = [], None
    for t, value in enumerate([*power, math.nan]):
        if math.isnan(value):
            if start is not None:
                runs.append(range(start, t))
            start = None
        elif start is None:
            start = t
    return runs


def forecast_ceiling(power, segment, t, fall, steps):
    return min((power[t + k] + k * fall for k in range(1, steps + 1) if t + k in segment), default=math.inf)


def baseline(strategy, power, rise, fall, steps=1):
    out = list(power)
    for segment in segments(power) if strategy != "none" else []:
        for t in segment:
            if t > segment.start:
                out[t] = min(power[t], out[t - 1] + rise)
            if strategy == "perfect" and fall < math.inf:
                out[t] = min(out[t], forecast_ceiling(power, segment, t, fall, steps))
            if strategy == "persistence":
                recent = power[max(segment.start, t - steps + 1) : t + 1]
                out[t] = min(out[t], sum(recent) / len(recent) + fall)
    return out


def score(out, step_s, rise, fall, tolerance):
    hours, names = step_s / 3600, ("steps", "published", "balancing")
    totals = {f"{name}_{way}": 0 for name in names for way in ("up", "down")}
    for segment in segments(out):
        follower, running = out[segment.start], {"up": 0, "down": 0}
        for t in segment[1:]:
            for way, excess in (("up", out[t] - out[t - 1] - rise), ("down", out[t - 1] - out[t] - fall)):
                running[way] = running[way] + excess if excess > tolerance else 0
                totals[f"steps_{way}"] += excess > tolerance
                totals[f"published_{way}"] += running[way] * hours
            follower = min(max(out[t], follower - fall), follower + rise)
            totals["balancing_up"] += max(out[t] - follower, 0) * hours
            totals["balancing_down"] += max(follower - out[t], 0) * hours
    return totals | {"delivered": float(np.nansum(out)) * hours}


def block_start(t, step_s, start_s, window_s):
    day, since_s = divmod(round(start_s + t * step_s, 6), 86_400)
    return day, math.floor(round(since_s / max(window_s, step_s), 9))


def changes(measure, power, out, step_s, start_s, window_s):
    """Return by sample each change that a method measures, the seconds that it spans, and the power at its ends."""
    lag, found = 1 if measure == "step" else max(1, round(window_s / step_s)), {}
    if measure == "means":
        blocks = {}
        for t in range(-1, len(out) + 1):
            block = blocks.setdefault(block_start(t, step_s, start_s, window_s), [])
            block.append((out[t], power[t], t * step_s, t) if 0 <= t < len(out) else (math.nan,) * 4)
        means = [[sum(column) / len(block) for column in zip(*block, strict=True)] for block in blocks.values()]
        for (a, b), later in zip(pairwise(means), list(blocks.values())[1:], strict=True):
            if not math.isnan(b[0] - a[0]):
                found[later[0][3]] = b[0] - a[0], b[2] - a[2], max(a[1], b[1])
        return found
    for segment in segments(out):
        for t in segment[lag:]:
            change = out[t] - out[t - lag]
            if measure == "range":
                latest_first = list(out[t - lag : t + 1])[::-1]
                high, low = max(latest_first), min(latest_first)
                change = high - low if latest_first.index(high) < latest_first.index(low) else low - high
            found[t] = change, lag * step_s, max(power[t], power[t - lag])
    return found


def measured(terms, power, out, step_s, start_s):
    main, broken = terms.limits[0], {}
    limits = [(limit.window_s, limit.up_kw_s, limit.down_kw_s) for limit in terms.limits]
    if terms.measure == "step":
        limits = [(step_s, min(up for _, up, _ in limits), min(down for _, _, down in limits))]
    for window_s, up_kw_s, down_kw_s in limits:
        own = {}
        for t, (change, seconds, _) in changes(terms.measure, power, out, step_s, start_s, window_s).items():
            sample = block_start(t, step_s, start_s, main.window_s) if terms.measure == "means" else t
            if -change > down_kw_s * terms.widening * seconds + 1e-6 * terms.rated_kw:
                own[sample] = "down"
            elif change > up_kw_s * terms.widening * seconds + 1e-6 * terms.rated_kw:
                own.setdefault(sample, "up")
        broken = own | broken
    scored = changes(terms.measure, power, out, step_s, start_s, main.window_s).values()
    minute = [0, *(change for change, _, _ in changes("rolling", power, out, step_s, start_s, 60).values())]
    return {
        "measured_up": list(broken.values()).count("up"),
        "measured_down": list(broken.values()).count("down"),
        "counted": sum(kw > 0.01 * terms.rated_kw for _, _, kw in scored),
        "worst_rise": max(minute),
        "worst_fall": -min(minute),
    }
