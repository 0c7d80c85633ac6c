"""Which series become the dataset's columns, and which of them is the main one."""

import dataclasses
import re
from collections.abc import Collection, Sequence

from engine.reading.columns.channels import Channel, named_channels
from engine.reading.columns.fields import Contents
from engine.reading.columns.meanings import Meaning, as_told, fits, meaning_of
from engine.reading.columns.profiles import profiles_of
from engine.reading.columns.ranking import best_channel
from engine.reading.notes import Notes, counted, listed
from engine.reading.options import QUANTITY_LABELS, Question, ReadOptions
from engine.reading.words import measures
from engine.reading.words.units import W_M2
from engine.reading.words.vocabulary import plain, spelled


def main_channel(
    offered: Sequence[Channel], tables: Sequence[Contents], options: ReadOptions, placed: Collection[str], notes: Notes
) -> Channel:
    """Return the main column with a complete meaning, or ask: first which it is, then what it measures."""
    file_name = tables[0].table.name
    _refuse_parts_of_light(offered, options, file_name)
    candidates = _candidates(offered, options, placed)
    main = candidates[0]
    if len(candidates) > 1 and main.name not in placed:
        profiles = profiles_of(candidates, tables, options)
        if options.quantity in ("energy", "counter"):
            counts = options.quantity == "counter"
            twins = (each for each in candidates if profiles[each.name].climbs == counts)
            roles = {each.meaning.role for each in twins}
            candidates = [c for c in candidates if profiles[c.name].climbs == counts or c.meaning.role not in roles]
        main = best_channel(candidates, profiles, options.role, file_name, notes)
    if options.column is None and not placed and (others := _rivals(offered, main)):
        notes.remarks.append(f"The main column is {main.name}. The file also has {listed(others)}.")
    if len(main.parts) > 1 and not main.minus:
        parts = [channel.name for channel in offered if len(channel.parts) == 1 and channel.parts[0] in main.parts]
        notes.remarks.append(f"The main column is the sum of {'the registers ' * main.take_turns}{listed(parts)}.")
    meaning = as_told(main.meaning, main.name, options)
    if meaning.unusable and options.column is not None and _may_be_meant(main):
        meaning = meaning_of("", meaning.unit)  # the user overrules the name, and the unit says the rest
    if meaning.quantity is None and not meaning.unusable:
        meaning = _from_setting(file_name, options, bool(placed), notes)
    _ask_if_incomplete(main.name, meaning)
    if meaning.plane_assumed:
        notes.remarks.append(f"{main.name} is taken as irradiance on a horizontal plane; the file does not say.")
    return dataclasses.replace(main, meaning=meaning, unit_told=options.unit is not None)


def _refuse_parts_of_light(offered: Sequence[Channel], options: ReadOptions, file_name: str) -> None:
    """Refuse a weather file with direct and diffuse irradiance but no global one, and nothing else to study."""
    if options.column or options.quantity or options.role == "load":
        return
    parts = [each.name for each in offered if measures.DIRECT_OR_DIFFUSE.search(spelled(each.name))]
    if parts and not any(each.meaning.quantity in ("ghi", "poa", "power") for each in offered):
        raise Question(
            f"{file_name} has direct or diffuse irradiance ({listed(parts)}) but no global irradiance, which the "
            "studies need. Add a column GHI = DNI × cos(zenith) + DHI, or name the column that holds it.",
            "column",
            {each.name: each.name for each in offered},
        )


def _candidates(offered: Sequence[Channel], options: ReadOptions, placed: Collection[str]) -> list[Channel]:
    """Return the series that could be the main one.

    A quantity or unit from the user only rules out the series that contradict it. It favours none of the others, so
    an answer goes to the column that was asked about.
    """
    named = offered if options.column is None else named_channels(offered, options.column)
    candidates = _without_parts(named) if not placed else [each for each in named if len(each.parts) == 1] or named
    air = options.quantity == "temp_air"
    for keep in (
        lambda each: _may_be_meant(each) and (air or each.meaning.quantity != "temp_air"),
        lambda each: fits(each.meaning, options),
        lambda each: air and each.meaning.quantity == "temp_air",
        lambda each: each.name in placed,
    ):
        candidates = list(filter(keep, candidates)) or candidates
    return list(candidates)


def _may_be_meant(channel: Channel) -> bool:
    """Return whether a series is usable, or a power whose name may mislead, like that of a water works."""
    unit = channel.meaning.unit
    return not channel.meaning.unusable or (unit is not None and unit.dimension in ("power", "energy"))


def _without_parts(channels: Sequence[Channel]) -> list[Channel]:
    summed = {part for channel in channels if len(channel.parts) > 1 for part in channel.parts}
    return [each for each in channels if len(each.parts) > 1 or each.parts[0] not in summed]


def _rivals(offered: Sequence[Channel], main: Channel) -> list[str]:
    """Return the names of the other series that a user might have meant."""
    others = (each for each in _without_parts(offered) if set(each.parts).isdisjoint(main.parts))
    return [
        each.name
        for each in others
        if each.meaning.quantity in ("power", "ghi", "poa")
        or (each.meaning.unit.dimension in ("power", "energy") if each.meaning.unit else each.meaning == main.meaning)
    ]


def _from_setting(file_name: str, options: ReadOptions, placed: bool, notes: Notes) -> Meaning:
    """Return the meaning of columns that are named only for their sensors."""
    named = meaning_of(" ".join(re.findall(r"\b(?:ghi|poa)\b", plain(file_name))[:1]), None)
    if named.complete and options.role != "load":
        label = QUANTITY_LABELS[named.quantity or ""].lower()
        notes.remarks.append(f"The columns do not say what they hold. The file's name does: {label}, in W/m².")
        return named
    if placed:
        notes.remarks.append(
            "The sensors do not say what they measure, and are taken as irradiance in W/m². "
            "Cloud motion does not depend on that; set the quantity before any other use."
        )
        return Meaning("ghi", unit=W_M2, role="sensor")
    return Meaning("power") if options.role == "load" else Meaning()


def _ask_if_incomplete(name: str, meaning: Meaning) -> None:
    if meaning.quantity is None:
        choices = {value: label for value, label in QUANTITY_LABELS.items() if value != "temp_air"}
        raise Question(f"What does the column {name!r} measure? The file does not say.", "quantity", choices)
    if meaning.unit is None:
        units = ["W", "kW", "MW"] if meaning.form == "mean" else ["Wh", "kWh", "MWh"]
        units += ["Wh", "kWh"] if meaning.form == "mean" and not measures.POWER.search(spelled(name)) else []
        message = f"In which unit is the column {name!r}? The file does not say."
        raise Question(message, "unit", {unit: unit for unit in units})


def sibling_channels(offered: Sequence[Channel], main: Channel, all_columns: bool, notes: Notes) -> list[Channel]:
    """Return the other columns to keep: one air temperature, and with `all_columns` all that a study could use."""
    own = next(channel.meaning for channel in offered if channel.parts in (main.parts, main.parts[:1]))
    others = _without_parts([each for each in offered if set(each.parts).isdisjoint(main.parts)])
    # A page offers the first load that it finds, which must not be a mere share of the load.
    others.sort(key=lambda each: each.meaning.role == "load" and each.meaning.second_choice)
    air = [channel for channel in others if channel.meaning.quantity == "temp_air"][:1]
    if not all_columns:
        return air
    kept, unclear, borrowed = [], [], []
    for channel in others:
        meaning = channel.meaning
        if meaning.unusable or meaning.quantity == "temp_air":
            continue
        # Columns that the file describes as it does the main one take what the user said of that, but keep a unit
        # that they state.
        alike = (meaning.quantity, meaning.form, meaning.unit) == (own.quantity, own.form, own.unit)
        keeps_unit = meaning.unit is not None and meaning.unit != main.meaning.unit
        if alike and not own.unusable and not keeps_unit and (not meaning.complete or meaning.plane_assumed):
            like_main = (
                main.meaning if meaning.quantity != "power" else dataclasses.replace(main.meaning, role=meaning.role)
            )
            kept.append(dataclasses.replace(channel, meaning=like_main, unit_told=main.unit_told))
            if main.unit_told and meaning.unit is None:
                borrowed.append(channel.name)
        elif meaning.complete:
            kept.append(channel)
        elif meaning.quantity:
            unclear.append(channel.name)
    if borrowed:
        notes.remarks.append(f"For want of their own, these columns take the main one's unit: {listed(borrowed)}.")
    if unclear:
        notes.remarks.append(f"Left out for want of a unit: {counted(len(unclear), 'column')} ({listed(unclear)}).")
    return kept + air
