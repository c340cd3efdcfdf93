"""References to named tuples, for kernels.

Numba hands a tuple to a function word by word. With dozens of arrays in it, that makes calls slow and their
compilation far slower. A reference has the same fields and is one pointer.
"""

from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_getattr_generic, models, overload, register_model

Record = TypeVar("Record")


def by_reference(record: Record) -> Record:
    """A reference to a named tuple. It holds until the calling kernel returns."""
    return record


class _Reference(types.Type):
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"reference to {record.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.record


class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.record).get_value_type().as_pointer())


class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.record.types[reference.record.fields.index(name)]


def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.record.fields.index(name)))


def _put_on_stack(context: Any, record: Any) -> Any:
    return _Reference(record)(record), lambda _, builder, __, values: cgutils.alloca_once_value(
        builder, values[0]
    )


register_model(_Reference)(_Pointer)
infer_getattr(_FieldTypes)
lower_getattr_generic(_Reference)(_load_field)
_on_stack = intrinsic(_put_on_stack)
overload(by_reference, jit_options={"_nrt": False}, inline="always")(
    lambda record: lambda record: _on_stack(record)
)
