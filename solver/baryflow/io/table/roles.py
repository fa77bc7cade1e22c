"""What each column is for: a coordinate, masses, the measures' names, or nothing."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from baryflow.errors import InputError, shortened
from baryflow.io.limits import Limits
from baryflow.io.options import ReadOptions, Suggestion, ask
from baryflow.io.reading import listed
from baryflow.io.table.advice import looks_like_bins
from baryflow.io.table.cells import split_rows
from baryflow.io.table.columns import Table, is_text
from baryflow.io.table.numbers import is_missing, is_numeric, parse_column
from baryflow.measure import names as meaning
from baryflow.measure.columns import name_key
from baryflow.measure.names import role_key

_AXES = ("x", "y", "z")


@dataclass(kw_only=True)
class Roles:
    """Columns by their index. `used` are all that are not blank, and `text` those of words.

    With masses and no `coordinates`, the rows are bins 0, 1, 2 and so on.
    """

    used: list[int]
    text: list[int]
    masses: list[int]
    group: int | None
    coordinates: list[int]
    remarks: list[str | Suggestion] = field(default_factory=list)


def assign_roles(table: Table, options: ReadOptions) -> Roles:
    """The roles that the options give, and for the rest those that names and cells imply."""
    wanted = [options.mass] if isinstance(options.mass, str) else options.mass or ()
    chosen = [table.find(name) for name in options.columns or ()]
    masses = [table.find(name) for name in wanted if name]
    group = table.find(options.group) if options.group else None
    taken = Counter([*chosen, *masses, *([] if group is None else [group])])
    if twice := [table.titles[i] for i, count in taken.items() if count > 1]:
        raise InputError(f"column '{shortened(twice[0])}' is chosen twice")

    used = [i for i in range(len(table.names)) if not _is_blank(table, i)]
    free = [i for i in used if i not in taken]
    if (
        options.mass is None
        and (mass := _named_column(table, free, meaning.MASS_NAMES)) is not None
    ):
        masses = [mass]
        free.remove(mass)
    if options.group is None:
        group = _named_column(table, free, meaning.GROUP_NAMES)
    text = [i for i in free if i != group and not _holds_numbers(table.columns[i])]
    if group is None and options.group is None:
        group = _repeated_names(table, text)
    # A column named x is a coordinate even if none of its cells can be read as one.
    text = [i for i in text if i != group and role_key(table.names[i]) not in _AXES]

    roles = Roles(used=used, text=text, masses=masses, group=group, coordinates=chosen)
    if not chosen:
        _infer_coordinates(table, roles, sorted({*free} - {*text, group}), options)
    return roles


def _infer_coordinates(
    table: Table, roles: Roles, numeric: list[int], options: ReadOptions
) -> None:
    names = table.names
    skipped = meaning.sampler_columns(names)
    indices = [
        i
        for i in numeric
        if (table.named and meaning.is_index_name(names[i])) or names[i] in table.indices
    ]
    roles.coordinates = [
        i
        for i in sorted({*numeric} - {*indices})
        if names[i] not in skipped and role_key(names[i]) not in meaning.GROUP_NAMES
    ]
    first_named = next((i for i in roles.used if not meaning.is_index_name(names[i])), 0)
    for index in indices:
        if not names[index] and index > first_named:
            choices = {
                "Use it": sorted([*roles.coordinates, index]),
                "Leave it out": roles.coordinates,
            }
            raise ask(
                f"column {index + 1} has numbers but no name: set the columns option",
                {label: _choice(table, kept) for label, kept in choices.items() if kept},
            )
    if not roles.coordinates:
        if not options.mass:
            raise InputError("no column of coordinates was found")
        # pandas writes a histogram's bins as its index.
        roles.coordinates = indices[-1:]
        return
    roles.remarks += [f"Column {i + 1} is an index, not a coordinate." for i in indices]
    _leave_out_identifiers(table, roles)
    if options.mass and not isinstance(options.mass, str):
        _leave_out_other_histograms(table, roles)
    key, count = Counter(name_key(table.titles[i]) for i in roles.coordinates).most_common(1)[0]
    if count > 1:
        raise InputError(f"several columns are named '{shortened(key)}': rename one")


def _choice(table: Table, coordinates: list[int]) -> dict[str, list[str]]:
    return {"columns": [table.titles[i] for i in coordinates]}


def _keep(table: Table, roles: Roles, kept: list[int], label: str, reason: str) -> None:
    """Narrow the coordinates to `kept`, and offer the way back."""
    reason += " To bring it back, set the columns option."
    roles.remarks.append(Suggestion(label, reason, _choice(table, roles.coordinates)))
    roles.coordinates = kept


def _leave_out_identifiers(table: Table, roles: Roles) -> None:
    found = [i for i in roles.coordinates if _identifies_rows(table, i, roles.group)]
    if found and len(found) < len(roles.coordinates):
        names = listed(table.names[i] for i in found)
        kept = sorted({*roles.coordinates} - {*found})
        reason = f"Left out as an identifier: {names}."
        _keep(table, roles, kept, f"Use {names} as a coordinate", reason)


def _identifies_rows(table: Table, index: int, group: int | None) -> bool:
    if not meaning.is_identifier_name(table.names[index]):
        return False
    column = table.columns[index]
    values = parse_column(column, ".") if is_text(column) else column.astype(np.float64)
    _, members = split_rows(table, group, Limits())  # The count may start again in each measure.
    return all(meaning.identifies_rows(table.names[index], values[rows]) for rows in members)


def _leave_out_other_histograms(table: Table, roles: Roles) -> None:
    """Of `bin,a,b,c` with the masses a and b, c is a third histogram and no coordinate."""
    first, *others = roles.coordinates
    axes = any(meaning.is_axis_name(table.names[i]) for i in others)
    if others and not axes and looks_like_bins(table, first):
        reason = f"'{shortened(table.titles[first])}' holds the bins, so the rest is left out."
        _keep(table, roles, [first], "Use all as coordinates", reason)


def _is_blank(table: Table, index: int) -> bool:
    """Whether a column is only a margin. One that should hold numbers is not: it is an error."""
    column, name = table.columns[index], role_key(table.names[index])
    expected = name in meaning.MASS_NAMES + _AXES
    return is_text(column) and not expected and not column[0] and not (column != "").any()


def _holds_numbers(column: NDArray) -> bool:
    """One number is enough: a word among numbers must be an error, not a reason to skip them."""
    if not is_text(column) or is_numeric(column[0]):
        return True
    distinct = set(column)
    return any(map(is_numeric, distinct)) or all(map(is_missing, distinct))


def _named_column(table: Table, free: list[int], names: tuple[str, ...]) -> int | None:
    keys = {i: role_key(table.names[i]) for i in free}
    for name in names:
        matches = [i for i in free if keys[i] == name]
        if len(matches) > 1:
            raise InputError(f"several columns are named '{name}'")
        if matches:
            return matches[0]
    return None


def _repeated_names(table: Table, text: list[int]) -> int | None:
    """The one text column in which most rows share their name with another row."""
    candidates = []
    for index in text:
        names, counts = np.unique(table.columns[index], return_counts=True)
        # "North" repeats "north", so that the slip is reported rather than the split lost.
        uses: Counter[str] = Counter()
        for name, count in zip(names, counts.tolist(), strict=True):
            uses[meaning.label_key(name)] += count
        repeats = sum(count for key, count in uses.items() if key and count > 1)
        if np.count_nonzero(names != "") > 1 and 2 * repeats > len(table.rows):
            candidates.append(index)
    if len(candidates) > 1:
        titles = [table.titles[i] for i in candidates]
        raise ask(
            f"the rows could be split into measures by any of {listed(titles)}: "
            "set the group option to one or to none",
            {f"Split by {shortened(title)}": {"group": title} for title in titles[:4]}
            | {"One measure": {"group": False}},
        )
    return candidates[0] if candidates else None
