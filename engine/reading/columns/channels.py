"""The series that could become a dataset's columns: those in the tables, and the sums of those that are parts."""

import dataclasses
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from engine.reading.columns.fields import Contents, Field
from engine.reading.columns.meanings import Meaning, meaning_of
from engine.reading.notes import listed
from engine.reading.options import Question
from engine.reading.words import measures
from engine.reading.words.units import parse_unit, unit_in_name
from engine.reading.words.vocabulary import plain, spelled, split_words

_MOST_SIGNS_IN_A_NAME = 3


@dataclass(frozen=True)
class Channel:
    """A column of the dataset: the sum of the series with these identities, which is nearly always one.

    Those of them in `minus` are subtracted.
    Parts that take turns are a meter's tariffs. Others run side by side, so their sum needs them all.
    One that is `checked` is read as a plant's export, so a net meter and its negative values are just what is wanted.
    """

    name: str
    header: str
    parts: tuple[str, ...]
    meaning: Meaning
    unit_told: bool = False
    take_turns: bool = False
    checked: bool = False
    currency: str = ""
    minus: tuple[str, ...] = ()


def identity(field: Field) -> str:
    """Return what a series is known by across files, whose names for it may differ in letter case or unit."""
    unit = field.meaning.unit
    name = re.sub(r"[(\[][^)\]]*[)\]]", lambda match: "" if parse_unit(match[0]) else match[0], field.name)
    name = field.name if unit is None or re.search(r"\([ABC]\)", field.name) else name
    key = field.key if field.key is not None and field.name == field.header else ""
    return f"{plain(name) or name}|{unit.dimension if unit and name != field.name else ''}|{key}"


def offered_channels(contents: Sequence[Contents]) -> list[Channel]:
    """Return every series in the tables once, with the sums of tariffs, phases and kinds of light ahead of them."""
    channels: dict[str, Channel] = {}
    names: set[str] = set()
    for field in dict.fromkeys(field for each in contents for field in each.fields):
        key = identity(field)
        if key not in channels:
            name = f"{field.key or field.name} #{len(channels) + 1}" if field.name in names else field.name
            channels[key] = Channel(name, field.header, (key,), field.meaning)
            names.add(name)
    single = list(channels.values())
    return [*_sums_of_parts(single, names), *_sums_of_light(single), *single]


def sum_of(group: Sequence[Channel], name: str = "", take_turns: bool = False) -> Channel:
    """Return the sum of some channels."""
    parts = tuple(dict.fromkeys(part for each in group for part in each.parts))
    name = name or " + ".join(each.name for each in group)
    return dataclasses.replace(group[0], name=name, parts=parts, take_turns=take_turns)


def _sums_of_parts(single: Sequence[Channel], taken: Collection[str]) -> Iterator[Channel]:
    groups: dict[tuple[str, bool, str, str | None], list[Channel]] = {}
    for channel in single:
        meaning = channel.meaning
        if not meaning.unusable and meaning.quantity in ("power", None) and (found := _without_part(channel)):
            words = {word for word in found[0].split() if word not in ("w", "kw", "mw", "k", "m", "wh", "kwh", "mwh")}
            groups.setdefault((" ".join(sorted(words)), found[1], meaning.form, meaning.role), []).append(channel)
    for (stem, take_turns, _, _), group in groups.items():
        # Letters alone may as well name two meters, or three plants.
        lettered = all(re.search(r" [abc]$", split_words(each.name)) for each in group)
        if len(group) < 2 or (lettered and "ph" not in plain(group[0].name) and not _in_brackets(group)):
            continue
        shared = " ".join(word for word in group[0].name.split() if all(word in each.name.split() for each in group))
        clear = (
            stem and len(shared) > 3 and shared not in taken and set(stem.split()) <= set(split_words(shared).split())
        )
        total = sum_of(group, shared if clear and shared.count("(") == shared.count(")") else "", take_turns)
        lesser = bool(measures.SECOND_CHOICE.search(spelled(stem)))
        yield dataclasses.replace(total, meaning=dataclasses.replace(total.meaning, second_choice=lesser))


def _in_brackets(group: Sequence[Channel]) -> bool:
    return len(group) == 3 and all(re.search(r"\([ABC]\)", each.name) for each in group)


def _without_part(channel: Channel) -> tuple[str, bool] | None:
    """Return a name without the words for its phase or tariff, and whether it was a tariff."""
    text, meaning = split_words(channel.name), channel.meaning
    stem = measures.PHASE.sub(" ", text)
    if stem != text:
        return " ".join(stem.split()), False
    is_power = meaning.form == "mean" and (meaning.unit is not None or measures.POWER.search(text))
    stem = measures.TARIFF.sub(" ", text)
    if stem == text and (is_power or meaning.role == "pv" or not measures.TIME_OF_USE.search(text)):
        return None
    if meaning.quantity is None and not re.search("tari", text):  # T1 and T2 may be thermometers
        return None
    return " ".join(re.sub(r"\b[1-4]\b(?! 8 )", " ", measures.TIME_OF_USE.sub(" ", stem)).split()), True


def _sums_of_light(single: Sequence[Channel]) -> Iterator[Channel]:
    real = [each for each in single if not measures.CLEAR_SKY.search(spelled(each.name))]
    for plane, *patterns in measures.COMPONENTS:
        found = [[each for each in real if words and words.search(spelled(each.name))][:1] for words in patterns]
        if found[0] and found[1] and not any(each.meaning.quantity == plane for each in single):
            group = [each for some in found for each in some]
            yield dataclasses.replace(sum_of(group), meaning=meaning_of(plane, group[0].meaning.unit))


def named_channels(offered: Sequence[Channel], wanted: str) -> list[Channel]:
    """Return the columns that a user's name fits best, or the sum that "A + B - C" asks for."""
    if found := _named(offered, wanted):
        return found
    names = {channel.name: channel.name for channel in offered}
    terms = _terms(offered, wanted)
    if not terms:
        message = f"There is no column of numbers called {wanted[:400]!r}. There is {listed(names, 30)}."
        raise Question(message, "column", names)
    group = [channel for _, channel in terms]
    if len({(each.meaning.quantity, each.meaning.form) for each in group}) > 1:
        raise Question(f"The columns {wanted[:400]!r} are not alike, and cannot be added.", "column", names)
    minus = tuple(part for sign, channel in terms if sign == "-" for part in channel.parts)
    total = sum_of(group, " ".join(f"{sign} {channel.name}" for sign, channel in terms).removeprefix("+ "))
    if minus and len(total.parts) < sum(len(each.parts) for each in group):
        raise Question(f"{wanted[:400]!r} has one column twice.", "column", names)
    return [dataclasses.replace(total, minus=minus)]


def _terms(offered: Sequence[Channel], wanted: str) -> list[tuple[str, Channel]]:
    """Return the columns of a sum with their signs, or none. A column's own name may hold a sign too."""
    pieces, terms = re.split(" ([-+]) ", f" + {wanted.replace(' − ', ' - ')}")[1:], []
    while pieces:
        ends = range(min(len(pieces), 2 * _MOST_SIGNS_IN_A_NAME + 2), 1, -2)
        fits = ((end, _named(offered, " ".join(pieces[1:end]))) for end in ends)
        end, found = next((pair for pair in fits if len(pair[1]) == 1), (0, []))
        if not found:
            return []
        terms.append((pieces[0], found[0]))
        pieces = pieces[end:]
    return terms


def _named(offered: Sequence[Channel], wanted: str) -> list[Channel]:
    """Return the columns that a name fits best: exactly, in another letter case, without brackets, or as its end."""

    def spellings(channel: Channel) -> list[Collection[str]]:
        bare = re.sub(r"\s*[(\[][^)\]]*[)\]]\s*$", "", channel.name)
        loose = {bare, re.split(r"[(\[]", channel.name)[0], *re.findall(r"[(\[]([^)\]]*)", channel.name)}
        headers = {plain(channel.header)} if len(channel.parts) == 1 or channel.header not in names else set()
        return [
            {channel.name},
            {plain(channel.name)},
            headers,
            set(map(plain, loose if len(channel.parts) == 1 else ())),
        ]

    names = {channel.name for channel in offered}
    # A simplified name has lost its signs, by which "A - B" would pass for the sum "A + B".
    if re.search(" [-−] ", wanted) and wanted not in names:
        offered = [each for each in offered if " + " not in each.name]
    without_unit = re.sub(r"[(\[][^)\]]*[)\]]", "", wanted) if unit_in_name(wanted) else wanted
    for level, text in (
        (0, wanted.strip()),
        (1, plain(wanted)),
        (2, plain(wanted)),
        (3, plain(wanted)),
        (3, plain(without_unit)),
    ):
        if found := [channel for channel in offered if text and text in spellings(channel)[level]]:
            return found
    # A long name starts with what all rows share, such as the site.
    in_rows = (each for each in offered if each.header != each.name and len(each.parts) == 1)
    return [each for each in in_rows if each.name.endswith(f" {wanted.strip()}")]
