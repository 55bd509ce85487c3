"""A kernel's named state, passed by its address.

Numba would pass every field of every array of a named tuple as an argument of its own, some hundreds in each call.
Writing that code and optimising it away was most of the time of compiling.
"""

from hashlib import sha256
from typing import Any

from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.datamodel import default_manager
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, typeof_impl, unbox

WORD = 8


class StateType(types.Type):
    """In a kernel its fields can be read by name. It cannot be made, unpacked or returned there.

    It lies in the frame of the call from Python, and a state within another lies there whole.
    """

    def __init__(self, kind: type, fields: dict[str, Any]) -> None:
        self.fields, self.offsets, self.size = fields, dict[str, int](), 0
        for name, field in fields.items():
            self.offsets[name] = self.size
            self.size += field.size if isinstance(field, StateType) else _room(default_manager[field].get_value_type())
        super().__init__(f"{kind.__name__}_{sha256(repr([kind, fields]).encode()).hexdigest()[:16]}")


def _room(value: Any) -> int:
    """Bytes enough for an LLVM value that is made of numbers and pointers."""
    return sum(map(_room, value.elements)) if isinstance(value, ir.Aggregate) else WORD


def pass_by_address(kind: Any) -> None:
    """If it is a class of named tuples."""
    if isinstance(kind, type) and issubclass(kind, tuple) and hasattr(kind, "_fields"):
        typeof_impl.register(kind)(_type_of)


def _type_of(state: Any, _: Any = None) -> Any:
    if not hasattr(state, "_asdict"):
        return typeof(state)
    return StateType(type(state), {name: _type_of(value) for name, value in state._asdict().items()})


@register_model(StateType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: StateType) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)


def _address(context: Any, builder: Any, kind: StateType, state: Any, name: str) -> Any:
    place = builder.gep(state, [cgutils.intp_t(kind.offsets[name])], inbounds=True)
    field = kind.fields[name]
    return place if isinstance(field, StateType) else builder.bitcast(place, context.get_value_type(field).as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = StateType

    def generic_resolve(self, kind: StateType, name: str) -> Any:
        return kind.fields.get(name)


@lower_getattr_generic(StateType)
def _read(context: Any, builder: Any, kind: StateType, state: Any, name: str) -> Any:
    place = _address(context, builder, kind, state, name)
    return place if isinstance(kind.fields[name], StateType) else builder.load(place)


@unbox(StateType)
def _unbox(kind: StateType, given: Any, call: Any) -> Any:
    words = cgutils.alloca_once(call.builder, ir.IntType(8 * WORD), size=kind.size // WORD)
    state = call.builder.bitcast(words, cgutils.voidptr_t)
    values = _fill(kind, given, state, call)
    failed = cgutils.false_bit
    for value in values:
        failed = call.builder.or_(failed, value.is_error)

    def release() -> None:
        for value in values:
            if value.cleanup:
                value.cleanup()

    return NativeValue(state, failed, release)


def _fill(kind: StateType, given: Any, state: Any, call: Any) -> list[Any]:
    values = []
    for position, (name, field) in enumerate(kind.fields.items()):
        item, place = call.pyapi.tuple_getitem(given, position), _address(call.context, call.builder, kind, state, name)
        if isinstance(field, StateType):
            values += _fill(field, item, place, call)
        else:
            values.append(call.unbox(field, item))
            call.builder.store(values[-1].value, place)
    return values
