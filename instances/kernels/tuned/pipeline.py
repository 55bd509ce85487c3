"""Numba's compiler, less the work that our kernels do not need. With `states.py`, this halves the time of compiling.

Numba optimises each function alone and twice more with its callees, and makes machine code of it, even if it is only
ever inlined. Here a kernel is optimised once, at the same level, together with all its parts.
"""

import inspect
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, compiler, registry, types

from .states import WORD, StateType, pass_by_address

_ENTRY = "wrapper"  # Numba's name for the module that takes a call from Python

# Without Numba's runtime there is no reference counting, so a kernel can allocate nothing.
_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _KernelLibrary(codegen.JITCodeLibrary):
    """The code of a kernel, which is optimised once, when all its parts have been linked in."""

    states: dict[str, StateType]  # by LLVM's name of the argument
    unrolls = True

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.is_declaration:
                continue
            if module.name == _ENTRY:  # it only unpacks the arguments, and is left as it is
                function.attributes.add("noinline")
                function.attributes.add("optnone")
            else:
                self._mark_states(function)
        super().add_ir_module(module)

    def _mark_states(self, function: Any) -> None:
        """Tell LLVM that no array overlaps a state, so that it keeps the fields in registers while arrays change."""
        for argument in function.args:
            state = self.states.get(argument.name)
            if state is not None:
                argument.add_attribute("noalias")
                argument.attributes.dereferenceable = state.size
                argument.attributes.align = WORD

    def add_llvm_module(self, module: Any) -> None:
        self._final_module.link_in(module)

    def _optimize_final_module(self) -> None:
        options = llvm.create_pipeline_tuning_options(speed_level=3)
        options.loop_vectorization = True
        options.slp_vectorization = False
        options.loop_unrolling = self.unrolls
        options.loop_interleaving = self.unrolls
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _PartLibrary(_KernelLibrary):
    """The code of a part, which stays LLVM's intermediate code, for the kernels that call it."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Pipeline(compiler.Compiler):
    unrolls = True

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        is_part = self.state.flags.no_cpython_wrapper
        library_class = _PartLibrary if is_part else _KernelLibrary
        library = library_class(self.state.targetctx.codegen(), function.__qualname__)
        library.unrolls = self.unrolls
        library.enable_object_caching()
        library.states = {}
        parameters = inspect.signature(function).parameters
        for name, argument_type in zip(parameters, self.state.args):
            if isinstance(argument_type, StateType):
                library.states[f"arg.{name}"] = argument_type
        self.state.library = library
        return super().compile_extra(function)


class _PipelineForShortLoops(_Pipeline):
    unrolls = False


class TunedDispatcher(registry.CPUDispatcher):
    """A function that is compiled on first use. The named tuples among its annotations are passed by address."""

    def __init__(self, function: Callable[..., Any], unrolls: bool = True, **options: bool) -> None:
        for annotation in function.__annotations__.values():
            pass_by_address(annotation)
        pipeline = _Pipeline if unrolls else _PipelineForShortLoops
        super().__init__(function, targetoptions=_OPTIONS | options, pipeline_class=pipeline)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        # Numba would compile it again for each constant that it is called with.
        plain_types = tuple(map(types.unliteral, arguments))
        return super().get_call_template(plain_types, keywords)
