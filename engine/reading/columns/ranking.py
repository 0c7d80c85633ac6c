"""Which series is the main one. Names and values rank them; where that leaves several, the user is asked."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from engine.reading.columns.channels import Channel, sum_of
from engine.reading.columns.meanings import Meaning, meaning_of
from engine.reading.columns.profiles import Profile
from engine.reading.notes import Notes, listed
from engine.reading.options import Question
from engine.reading.words import measures
from engine.reading.words.units import unit_in_name
from engine.reading.words.vocabulary import VALUE, plain, spelled

Profiles = Mapping[str, Profile]

# The kinds of series from best to worst, for each use. Those on one line are equals.
_SUNSHINE = (
    "pv",
    "sunlit power",
    "pv without unit",
    "sunlit power without unit",
    "ghi",
    "poa",
    "irradiance",
    "perhaps pv",
    "lesser pv",
    "lesser irradiance",
    "power, sunless pv",
    "sunlit unknown",
)
_LOADS = ("load", "sunlit load", "import, sunless power, lesser load")
_TIERS: dict[str | None, Sequence[str]] = {
    "pv": (*_SUNSHINE, "export", "unknown", *_LOADS, "sunless unknown"),
    None: (*_SUNSHINE, *_LOADS, "export", "unknown, sunless unknown"),
    "load": (*_LOADS[:2], f"{_LOADS[2]}, power", "sunless pv", "unknown, sunless unknown, sunlit unknown"),
}
_MOST_SKETCHES, _MOST_TERMS = 24, 12


def best_channel(
    candidates: Sequence[Channel], profiles: Profiles, role: str | None, file: str, notes: Notes
) -> Channel:
    """Return the series that serves a role best, or ask which one does."""
    measured = [each for each in candidates if each.meaning.quantity or not profiles[each.name].is_clock] or candidates
    tiers = {kind: place for place, kinds in enumerate(_TIERS[role]) for kind in kinds.split(", ")}
    places = {each.name: tiers.get(_kind(each, profiles[each.name]), len(tiers)) for each in measured}
    ranked = sorted(measured, key=lambda each: (places[each.name], profiles[each.name].is_idle))
    best = [each for each in ranked if places[each.name] == places[ranked[0].name]]
    if places[ranked[0].name] == len(tiers) and len(ranked) > 1:
        wanted = "a load" if role == "load" else "an irradiance, a power or an energy"
        raise column_question(f"No column of {file} looks like {wanted}. Which one is it", ranked, profiles)
    if ranked[0].meaning.quantity is None:
        # Values can rule out a clock, but only a name can say that a series is the measurement.
        best = [each for each in ranked if each.meaning.quantity is None or role is None]
        best = narrowed(best, lambda each: bool(VALUE.search(plain(each.name))))
    else:
        alive = [each for each in best if not profiles[each.name].is_idle]
        best = alive if any(meaning_of(each.name, unit_in_name(each.name)).quantity for each in alive) else best
        best = narrowed(best, lambda each: _is_total_of(each, best, profiles))
        best = narrowed(best, lambda each: _is_ac_of(each, best, profiles))
        # A register that runs by day looks like the sun, so the shape of the day must not choose among registers.
        if turns := [each for each in measured if _take_turns(each, best[0], profiles)]:
            best = [each for each in measured if each in turns or each in best]
            if best[0].meaning.role in ("load", "import") and len({_without_digits(each) for each in best}) == 1:
                return sum_of(best, take_turns=True)
        best = _as_power(best, ranked, profiles)
    main = best[0] if len(best) == 1 else _one_of_equals(best, profiles, notes)
    if main is None:
        raise column_question(f"Several columns of {file} could be the one to study. Which is it", best, profiles)
    return main


def _as_power(best: list[Channel], others: Sequence[Channel], profiles: Profiles) -> list[Channel]:
    """Return, in place of energies, a power that they all agree with. It is finer, however well they are named."""
    if any(each.meaning.quantity != "power" or each.meaning.form == "mean" for each in best):
        return best
    if len(best) > 1 and len({_without_digits(each) for each in best}) == 1:
        return best  # numbered inverters, of which the power may be only one's
    for power in others:
        unit = power.meaning.unit
        is_plain = unit is not None and power.meaning == Meaning("power", unit=unit)
        if is_plain and all(profiles[each.name].moves_with(profiles[power.name]) for each in best):
            return [power]
    return best


def _kind(channel: Channel, profile: Profile) -> str:
    meaning = channel.meaning
    sun = {True: "sunlit ", False: "sunless ", None: ""}[profile.follows_sun]
    if meaning.unusable or meaning.quantity == "temp_air":
        return ""
    if meaning.quantity is None:
        return f"{sun}unknown"
    if meaning.quantity != "power":
        return (
            "lesser irradiance"
            if meaning.second_choice
            else "irradiance"
            if meaning.plane_assumed
            else meaning.quantity
        )
    if meaning.role in ("import", "export"):
        return meaning.role
    if meaning.second_choice:
        if meaning.role == "load":
            return "" if profile.follows_sun else "lesser load"
        return "lesser pv" if profile.follows_sun or (meaning.role == "pv" and not sun) else ""
    if meaning.role == "load":
        return "sunlit load" if profile.follows_sun else "load"
    sun = "sunless " if profile.is_idle else sun
    kind = f"{sun}power" if meaning.role is None else "sunless pv" if profile.follows_sun is False else "pv"
    if meaning.unit is not None or kind not in ("pv", "sunlit power"):
        return kind
    # A weather station's "Solar" is its irradiance.
    named = any(each.search(spelled(channel.name)) for each in (measures.POWER, measures.ENERGY, measures.AC))
    return f"{kind} without unit" if named else "perhaps pv"


def narrowed(channels: list[Channel], keep: Callable[[Channel], bool]) -> list[Channel]:
    """Return the channels that pass a test, or all if none does."""
    return [each for each in channels if keep(each)] or channels


def _is_total_of(channel: Channel, equals: Sequence[Channel], profiles: Profiles) -> bool:
    """Return whether a power is the sum of its equals, or is named as a total and is the largest of them."""
    own, others = profiles[channel.name].level, [profiles[each.name].level for each in equals if each is not channel]
    if channel.meaning.quantity != "power" or len({each.meaning.unit is None for each in equals}) > 1:
        return False
    adds_up = len(others) > 1 and abs(own - sum(others)) <= 0.005 * own
    return adds_up or (bool(measures.WHOLE.search(spelled(channel.name))) and own > 1.1 * max(others, default=0))


def _is_ac_of(channel: Channel, equals: Sequence[Channel], profiles: Profiles) -> bool:
    """Return whether a power is named as AC, and its equals are the same before the inverter's loss."""
    own, others = profiles[channel.name].level, [each for each in equals if each is not channel]
    return bool(measures.AC.search(spelled(channel.name))) and all(
        own <= profiles[each.name].level <= 1.15 * own
        and not measures.AC.search(spelled(each.name))
        and each.meaning.form == "mean"
        for each in others
    )


def _take_turns(one: Channel, other: Channel, profiles: Profiles) -> bool:
    alike = one is not other and one.meaning == other.meaning and one.meaning.quantity == "power"
    return alike and profiles[one.name].takes_turns_with(profiles[other.name])


def _one_of_equals(equals: Sequence[Channel], profiles: Profiles, notes: Notes) -> Channel | None:
    """Return one of several series if their values agree, so that the choice hardly matters."""
    # A power says more than the energy that is counted from it, and a meter's own total more than a sum.
    equals = sorted(
        equals, key=lambda each: (each.meaning.form != "mean", profiles[each.name].climbs, len(each.parts) > 1)
    )
    main, is_power = equals[0], any(each.meaning.quantity == "power" for each in equals)
    if main.meaning.quantity in ("ghi", "poa") and len({_without_digits(each) for each in equals}) == 1:
        # A station numbers its pyranometers, and each of them is a true measurement of the light.
        alive = narrowed(list(equals), lambda each: not profiles[each.name].is_idle)
        main = min(alive, key=lambda each: [int(number) for number in re.findall(r"\d+", each.name)])
        if apart := [each.name for each in alive if not profiles[main.name].moves_with(profiles[each.name])]:
            notes.warnings.append(f"{main.name} is read, the first of the sensors. It differs from {listed(apart)}.")
    elif len(equals) > 3 and not is_power:  # a network of sensors, of which a few may be faulty
        levels = np.array([profiles[each.name].level for each in equals])
        usual = np.abs(levels - np.median(levels)) <= np.median(levels) / 4
        if usual.mean() < 2 / 3 or sum(profiles[each.name].is_idle for each in equals) > len(equals) / 3:
            return None
        main = equals[int(usual.argmax())]
    elif not all(profiles[main.name].moves_with(profiles[each.name]) for each in equals[1:]):
        return None
    others = [each for each in equals if each is not main]
    twins = [each for each in others if is_power and _way(each, profiles) == _way(main, profiles)]
    if any(_without_digits(each) != _without_digits(main) for each in twins):
        return None
    if twins:
        names = [each.name for each in (main, *twins)]
        notes.warnings.append(
            f"Only {main.name} is read; {listed(names[1:])} {'has' if len(twins) == 1 else 'have'} nearly the same "
            f"values. If they are parts of one plant, give their sum as the column: {' + '.join(names[:3])}"
            f"{' + …' if len(names) > 3 else '.'}"
        )
    return main


def _without_digits(channel: Channel) -> str:
    return re.sub(r"\d", "", channel.name)


def _way(channel: Channel, profiles: Profiles) -> tuple[object, ...]:
    """Return how a series is measured. Two that differ in this and agree in their values are one quantity."""
    return channel.meaning.form, channel.meaning.unit, profiles[channel.name].climbs, len(channel.parts)


def column_question(asking: str, choices: Sequence[Channel], profiles: Profiles) -> Question:
    """Return the question which of some columns is meant, with a sketch of each."""
    names = {each.name: each.name for each in choices}
    sketches = {each.name: profiles[each.name].sketch(each.meaning.unit) for each in choices[:_MOST_SKETCHES]}
    message = f"{asking}: {listed(names, 12, 'or')}?"
    kinds = {(each.meaning.quantity, each.meaning.form, each.meaning.role) for each in choices}
    alive = not any(profiles[each.name].is_idle for each in choices)
    if len(kinds) == 1 and choices[0].meaning.quantity == "power" and alive and len(choices) <= _MOST_TERMS:
        total = sum_of(choices).name
        names[total] = "Their sum"
        sketches[total] = Profile.summed([profiles[each.name] for each in choices]).sketch(choices[0].meaning.unit)
    return Question(message, "column", names, sketches)
