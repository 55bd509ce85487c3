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

WORD = 8  # bytes


class StateType(types.Type):
    """Numba's type of a state. A kernel can read its fields by name, but cannot make, unpack or return one.

    A state lies in the frame of the call from Python, and a state within another lies there whole.
    """

    def __init__(self, tuple_class: type, fields: dict[str, Any]) -> None:
        self.fields = fields
        self.offsets: dict[str, int] = {}
        self.size = 0
        for name, field_type in fields.items():
            self.offsets[name] = self.size
            self.size += _field_size(field_type)
        description = repr([tuple_class, fields])
        digest = sha256(description.encode()).hexdigest()
        super().__init__(f"{tuple_class.__name__}_{digest[:16]}")


def _field_size(field_type: Any) -> int:
    if isinstance(field_type, StateType):
        return field_type.size
    return _room(default_manager[field_type].get_value_type())


def _room(llvm_type: Any) -> int:
    """Bytes enough for an LLVM value that is made of numbers and pointers."""
    if isinstance(llvm_type, ir.Aggregate):
        return sum(map(_room, llvm_type.elements))
    return WORD


def pass_by_address(annotation: Any) -> None:
    """Have Numba take the instances of a class of named tuples as states. Any other annotation is left alone."""
    is_tuple_class = isinstance(annotation, type) and issubclass(annotation, tuple)
    if is_tuple_class and hasattr(annotation, "_fields"):
        typeof_impl.register(annotation)(_type_of)


def _type_of(value: Any, _: Any = None) -> Any:
    if not hasattr(value, "_asdict"):
        return typeof(value)
    fields = {name: _type_of(field) for name, field in value._asdict().items()}
    return StateType(type(value), fields)


@register_model(StateType)
class _StateModel(models.PrimitiveModel):
    def __init__(self, manager: Any, state_type: StateType) -> None:
        super().__init__(manager, state_type, cgutils.voidptr_t)


def _field_address(context: Any, builder: Any, state_type: StateType, state: Any, name: str) -> Any:
    offset = cgutils.intp_t(state_type.offsets[name])
    address = builder.gep(state, [offset], inbounds=True)
    field_type = state_type.fields[name]
    if isinstance(field_type, StateType):
        return address
    return builder.bitcast(address, context.get_value_type(field_type).as_pointer())


@infer_getattr
class _StateFields(AttributeTemplate):
    key = StateType

    def generic_resolve(self, state_type: StateType, name: str) -> Any:
        return state_type.fields.get(name)


@lower_getattr_generic(StateType)
def _read_field(context: Any, builder: Any, state_type: StateType, state: Any, name: str) -> Any:
    address = _field_address(context, builder, state_type, state, name)
    if isinstance(state_type.fields[name], StateType):
        return address
    return builder.load(address)


@unbox(StateType)
def _unbox(state_type: StateType, named_tuple: Any, call: Any) -> Any:
    """Write the code that makes a state of a named tuple from Python."""
    builder = call.builder
    words = cgutils.alloca_once(builder, ir.IntType(8 * WORD), size=state_type.size // WORD)
    state = builder.bitcast(words, cgutils.voidptr_t)
    values = _fill(state_type, named_tuple, state, call)
    failed = cgutils.false_bit
    for value in values:
        failed = builder.or_(failed, value.is_error)

    def release() -> None:
        for value in values:
            if value.cleanup:
                value.cleanup()

    return NativeValue(state, failed, release)


def _fill(state_type: StateType, named_tuple: Any, state: Any, call: Any) -> list[Any]:
    """Write the code that puts each field into the state, and return the unboxed values."""
    values = []
    for position, (name, field_type) in enumerate(state_type.fields.items()):
        item = call.pyapi.tuple_getitem(named_tuple, position)
        address = _field_address(call.context, call.builder, state_type, state, name)
        if isinstance(field_type, StateType):
            values += _fill(field_type, item, address, call)
        else:
            unboxed = call.unbox(field_type, item)
            call.builder.store(unboxed.value, address)
            values.append(unboxed)
    return values
