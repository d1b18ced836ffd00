"""Let a kernel keep a record in the processor's registers.

A record in an array might overlap any other array, so compiled code stores and loads its fields at
every step. A copy on the stack can overlap nothing.
"""

import functools
from typing import Any

from zoo.runtime.arrays import Record


def borrow(record: Record) -> Record:
    """A copy for the present call alone, which must `give_back` its changes."""
    return record


def give_back(record: Record, borrowed: Record) -> None:
    """In plain Python the two are one."""


@functools.cache
def compile_borrowing() -> None:
    from numba.core import cgutils, types
    from numba.extending import lower_builtin, type_callable

    type_callable(borrow)(lambda _: lambda record: record)
    type_callable(give_back)(lambda _: lambda record, borrowed: types.none)

    def copy(builder: Any, kind: Any, target: Any, source: Any) -> None:
        cgutils.raw_memcpy(builder, target, source, cgutils.intp_t(kind.size), 1)

    def borrowed(context: Any, builder: Any, signature: Any, records: Any) -> Any:
        place = cgutils.alloca_once(builder, context.get_data_type(signature.args[0]))
        copy(builder, signature.args[0], place, records[0])
        return place

    def given_back(context: Any, builder: Any, signature: Any, records: Any) -> Any:
        copy(builder, signature.args[0], *records)
        return context.get_dummy_value()

    lower_builtin(borrow, types.Record)(borrowed)
    lower_builtin(give_back, types.Record, types.Record)(given_back)
