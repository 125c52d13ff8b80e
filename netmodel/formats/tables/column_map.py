"""`--column ROLE=HEADING`: the user's word on what a table's columns hold."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeAlias

from netmodel.errors import LayoutError, listed, quoted
from netmodel.network.input.attributes import plain_key
from netmodel.network.input.headings import canonical, recognise, split_heading
from netmodel.network.input.spelling import appearance, did_you_mean
from netmodel.network.input.units import is_unit

# As `{"mttr": "Repair, min"}`, or as the flag's own text: `["mttr=Repair, min"]`.
ColumnChoices: TypeAlias = "Mapping[str, str] | Iterable[str] | ColumnMap | None"

LAYOUT_ROLES = ("name", "to", "from")


def parse_columns(columns: ColumnChoices) -> list[tuple[str, str]]:
    """Each role with its heading. A role may carry the column's unit, as in `mttr (min)`.

    >>> parse_columns(["to=Next step", "MTTR (min) = Repair"])
    [('to', 'Next step'), ('MTTR (min)', 'Repair')]
    """
    if isinstance(columns, ColumnMap):
        return columns.pairs
    if isinstance(columns, Mapping):
        columns = [f"{role}={heading}" for role, heading in columns.items()]
    pairs = []
    for text in [columns] if isinstance(columns, str) else columns or ():
        # The Windows command prompt passes single quotes on.
        role, _, heading = (part.strip(" '\"") for part in str(text).partition("="))
        if not role or not heading:
            raise LayoutError(
                f'--column {quoted(text)}: the form is ROLE=HEADING, as in "mttr=Repair time"'
            )
        pairs.append((role, heading))
    return pairs


def role_name(role: str) -> str:
    """A role without its unit, and by its canonical name if it is an attribute."""
    return canonical(role) if recognise(role)[0] else plain_key(split_heading(role)[0])


def _key(heading: str) -> str:
    return appearance(plain_key(heading.strip(" '\"")).upper())


class ColumnMap:
    """Renames headings to their roles, and remembers which it has met.

    The roles allowed are `roles`, and with `attributes` every attribute of an element.
    """

    def __init__(
        self,
        columns: ColumnChoices = None,
        roles: Collection[str] = LAYOUT_ROLES,
        *,
        attributes: bool = True,
    ) -> None:
        self.pairs = parse_columns(columns)
        self.roles = roles
        self._used: set[tuple[str, str]] = set()
        self._seen: dict[str, None] = {}
        by_heading: dict[str, str] = {}
        for role, heading in self.pairs:
            if role_name(role) not in roles and not (attributes and recognise(role)[0]):
                choices = ", ".join(roles) + ", or an attribute such as mttr" * attributes
                raise LayoutError(f"--column: {quoted(role)} is no role. The roles are {choices}")
            if by_heading.setdefault(_key(heading), role) != role:
                raise LayoutError(f"--column: {quoted(heading)} is given two roles")

    def renamed(self, headings: list[str]) -> list[str]:
        """`headings` with the roles put in. Another column that claims such a role gives way."""
        found = self._matches(headings)
        taken = {role_name(role) for role, _ in found.values()}
        return [
            _with_unit(found[i][0], heading)
            if i in found
            else f"replaced {heading}"
            if taken and heading and role_name(heading) in taken
            else heading
            for i, heading in enumerate(headings)
        ]

    def meet(self, headings: list[str]) -> None:
        """Note the header of a table that is being read."""
        self._seen |= dict.fromkeys(filter(None, headings))
        self._used.update(self._matches(headings).values())

    def refuse_unused(self) -> None:
        """Call this once every table has been read."""
        seen = f". The headings are {listed(self._seen, 20)}" if self._seen else ""
        problems = [
            f"--column {quoted(f'{role}={heading}')}: no table has this heading"
            + (did_you_mean(heading, self._seen) or seen)
            for role, heading in self.pairs
            if (role, heading) not in self._used
        ]
        if problems:
            raise LayoutError(*problems)

    def _matches(self, headings: list[str]) -> dict[int, tuple[str, str]]:
        """By column, the pair that names it. A heading may be named without its unit."""
        found: dict[int, tuple[str, str]] = {}
        forms: tuple[Callable[[str], str], ...] = (str, lambda text: split_heading(text)[0])
        for pair in self.pairs:
            for form in forms:
                hits = [i for i, text in enumerate(headings) if _key(form(text)) == _key(pair[1])]
                if hits:
                    found |= dict.fromkeys(hits, pair)
                    break
        return found


def _with_unit(role: str, heading: str) -> str:
    """The role, with the unit that it states or else the heading's."""
    attribute, stated = recognise(role)
    name, unit = split_heading(heading)
    if stated or split_heading(role)[1] or (attribute and not attribute.dimension):
        return role
    if attribute and attribute.dimension and not unit:
        endings = (name[gap.end() :] for gap in re.finditer(r"[\s_]+", name[:100]))
        unit = next((end for end in endings if is_unit(end, attribute.dimension)), "")
    return f"{role} ({unit})" if unit else role


@contextmanager
def column_map(
    columns: ColumnChoices, roles: Collection[str] = LAYOUT_ROLES, *, attributes: bool = True
) -> Iterator[ColumnMap]:
    """A map for the tables read in the block, which must use all of it.

    A `ColumnMap` passes through, since its maker may have more tables to read.
    """
    if isinstance(columns, ColumnMap):
        yield columns
        return
    made = ColumnMap(columns, roles, attributes=attributes)
    yield made
    made.refuse_unused()
