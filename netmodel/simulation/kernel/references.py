"""Named tuples of arrays, passed to the kernel by reference. Its code reads them as tuples.

Numba would pass every array as seven words, at each call. For the kernel's forty arrays, that takes
longer to compile than much of what is done with them.
"""

import ctypes
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

_WORD = ir.IntType(64)
# Each array has this many words: its address, and its length in each of up to two dimensions.
_WORDS = 3


class _ReferenceType(types.Type):
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        super().__init__(name)
        self.fields = fields


class Reference:
    """Keeps the arrays alive. Every tuple of one class must have arrays of the same types."""

    def __init__(self, arrays: Any) -> None:
        self.arrays, self._numba_type_ = arrays, _type_of(arrays)
        words: list[int] = []
        for array in arrays:
            assert array.flags.c_contiguous
            words += (array.size and _address(array), *array.shape, 1)[:_WORDS]
        self.words = np.array(words, np.uint64)
        self.address = _address(self.words)


def _address(array: Any) -> int:
    """`array.ctypes.data`, in a fifth of the time. NumPy's C interface puts it after the header."""
    return ctypes.c_size_t.from_address(id(array) + object.__basicsize__).value


_known_types: dict[type, _ReferenceType] = {}


def _type_of(arrays: Any) -> _ReferenceType:
    if type(arrays) not in _known_types:
        fields = {name: numba.typeof(array) for name, array in arrays._asdict().items()}
        _known_types[type(arrays)] = _ReferenceType(type(arrays).__name__, fields)
    return _known_types[type(arrays)]


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _ReferenceType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _ReferenceType

    def generic_resolve(self, kind: _ReferenceType, name: str) -> Any:
        return kind.fields.get(name)


def _unboxed(kind: _ReferenceType, reference: Any, python: Any) -> Any:
    number = python.pyapi.object_getattr_string(reference, "address")
    address = python.pyapi.long_as_voidptr(number)
    python.pyapi.decref(number)
    return NativeValue(python.builder.bitcast(address, _WORD.as_pointer()))


def _array(context: Any, builder: Any, kind: _ReferenceType, words: Any, name: str) -> Any:
    """Build one of the arrays. The words never change, so LLVM may read them when it likes."""
    array, first = kind.fields[name], _WORDS * list(kind.fields).index(name)

    def word(k: int) -> Any:
        value = builder.load(builder.gep(words, [_WORD(first + k)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    model = context.data_model_manager[array]
    value = model.get_value_type()(None)

    def put(field: str, part: Any, *index: int) -> Any:
        return builder.insert_value(value, part, [model.get_field_position(field), *index])

    item = context.get_data_type(array.dtype)
    size, count = _WORD(context.get_abi_sizeof(item)), _WORD(1)
    value = put("data", builder.inttoptr(word(0), item.as_pointer()))
    value = put("itemsize", size)
    for axis in reversed(range(array.ndim)):
        length = word(1 + axis)
        value = put("shape", length, axis)
        value = put("strides", builder.mul(size, count), axis)
        count = builder.mul(count, length)
    return put("nitems", count)


register_model(_ReferenceType)(_Model)
infer_getattr(_Fields)
unbox(_ReferenceType)(_unboxed)
lower_getattr_generic(_ReferenceType)(_array)
