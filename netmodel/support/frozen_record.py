"""What all results share: they cannot be changed, and they turn into plain JSON data."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from netmodel.errors import Notice

_K = TypeVar("_K")
_V = TypeVar("_V")


class Frozen(Mapping[_K, _V]):
    """A read-only dict that, unlike MappingProxyType, can be pickled."""

    def __init__(self, items: dict[_K, _V]) -> None:
        self._items = items

    def __getitem__(self, key: _K) -> _V:
        return self._items[key]

    def __iter__(self) -> Iterator[_K]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


class Record:
    """The base of frozen dataclasses. A field `lambda_` has the key and the attribute `lambda`."""

    def to_dict(self) -> dict[str, Any]:
        """The public fields, as data that `json.dumps` accepts."""
        return self._plain_fields()

    def _plain_fields(self, *more: str, skip: tuple[str, ...] = ()) -> dict[str, Any]:
        names = [field.name for field in dataclasses.fields(self)]  # type: ignore[arg-type]
        return {
            name.rstrip("_"): plain(getattr(self, name))
            for name in (*names, *more)
            if not name.startswith("_") and name not in skip
        }

    if not TYPE_CHECKING:
        locals()["lambda"] = property(lambda self: self.lambda_)


def plain(value: Any) -> Any:
    """`value` as dicts, lists, strings and numbers. JSON has no infinity, so that is `None`."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Notice):
        return str(value)
    if isinstance(value, Record):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value
