"""A kind of record, and finding its table in a file whatever the headings."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from typing import NamedTuple

from netmodel.errors import LayoutError
from netmodel.fitting.reading.contents import Holds, holds
from netmodel.fitting.reading.headings import Roles, find_roles
from netmodel.formats.source import Source
from netmodel.formats.tables import Table
from netmodel.formats.tables.column_map import ColumnChoices, ColumnMap, column_map
from netmodel.formats.tables.reading import HeaderTest, table_in
from netmodel.network.input.attributes import plain_key

RoleTest = Callable[[Collection[str]], bool]

# A separator with a whole word after it, unlike the one in `Duration,min`.
_SEPARATOR = re.compile(r'[;\t|"]|,(?:$|\w{4}|[^\W\d_a-zа-яії])')


class Hint(NamedTuple):
    """How to tell a role's column when its heading is not a known one."""

    role: str
    # What its heading may contain, and what it may hold.
    words: str
    holds: Collection[Holds]
    # Given the roles that are filled: whether to look for it, and whether it is needed.
    is_useful: RoleTest = lambda _: True
    is_needed: RoleTest = lambda _: False
    # Contents that give it away under any heading.
    telltale: Collection[Holds] = ()
    # Whether several columns may fill it.
    repeats: bool = False


class Form(NamedTuple):
    """A kind of record."""

    roles: Roles
    # The roles that hold moments. The first that is filled shows how they are all written.
    timestamps: Sequence[str]
    is_enough: RoleTest
    wanted: str
    hints: Sequence[Hint] = ()
    # For roles that only some shapes of table use: whether this one does.
    uses: Mapping[str, RoleTest] = {}
    # Known headings that `--column` takes for roles.
    aliases: Sequence[str] = ()

    @property
    def role_names(self) -> list[str]:
        return [*map(plain_key, self.roles), *self.aliases]

    def column_map(self, columns: ColumnChoices) -> AbstractContextManager[ColumnMap]:
        return column_map(columns, self.role_names, attributes=False)


def table_of(source: Source, form: Form) -> Table:
    """The table under the best header: one with known headings, or else any row of words."""

    def has_all(header: list[str]) -> bool:
        roles = find_roles(header, form.roles)
        return form.is_enough(roles) and ("element" in roles or "element" not in form.roles)

    def has_enough(header: list[str]) -> bool:
        return form.is_enough(find_roles(header, form.roles)) and _is_words(header, 1)

    tests: list[HeaderTest] = [
        lambda header: has_all(header) and _miscut(header) < 2,
        has_enough,
    ]
    refusal = None
    for test in tests:
        met: list[bool] = []
        try:
            return table_in(source, _noting(test, met), form.wanted)
        except LayoutError as error:
            if any(met):
                raise
            refusal = refusal or error
    # A title seldom fills three cells.
    for fewest in (3, 2):
        with suppress(LayoutError):
            warnings = len(source.warnings)
            table = table_in(source, lambda header, n=fewest: _is_words(header, n), form.wanted)  # type: ignore[misc]
            if table.separator not in (" ", ":"):
                return table
            del source.warnings[warnings:]
    assert refusal
    raise refusal


def _noting(test: HeaderTest, verdicts: list[bool]) -> HeaderTest:
    def noted(header: list[str]) -> bool:
        verdicts.append(test(header))
        return verdicts[-1]

    return noted


def _is_words(header: list[str], fewest: int) -> bool:
    filled = [heading for heading in header if heading]
    return (
        len(filled) >= fewest
        and not filled[0].startswith("# ")
        and not _miscut(header)
        and not any(holds([text]) in (Holds.DATES, Holds.MOMENTS, Holds.CLOCKS) for text in filled)
        and not filled[0][0].isdigit()
    )


def _miscut(header: list[str]) -> int:
    """How many cells show that the row was cut at its spaces, and not at its real separator."""
    if any(" " in heading and '"' not in heading for heading in header):
        return 0
    return sum(bool(_SEPARATOR.search(heading)) for heading in header)
