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
    states: dict[str, StateType]  # by LLVM's name of the argument
    unrolls = True

    def add_ir_module(self, module: Any) -> None:
        for function in (each for each in module.functions if not each.is_declaration):
            if module.name == _ENTRY:  # it only unpacks the arguments, and is left as it is
                function.attributes.add("noinline")
                function.attributes.add("optnone")
            else:
                self._mark_states(function)
        super().add_ir_module(module)

    def _mark_states(self, function: Any) -> None:
        """No array overlaps a state. Knowing that, LLVM keeps its fields in registers while arrays change."""
        for argument in function.args:
            if state := self.states.get(argument.name):
                argument.add_attribute("noalias")
                argument.attributes.dereferenceable, argument.attributes.align = state.size, WORD

    def add_llvm_module(self, module: Any) -> None:
        self._final_module.link_in(module)

    def _optimize_final_module(self) -> None:
        options = llvm.create_pipeline_tuning_options(speed_level=3)
        options.loop_vectorization, options.slp_vectorization = True, False
        options.loop_unrolling = options.loop_interleaving = self.unrolls
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _PartLibrary(_KernelLibrary):
    """It stays LLVM's intermediate code, for the kernels that call it."""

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
        kind = _PartLibrary if self.state.flags.no_cpython_wrapper else _KernelLibrary
        library = self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        library.unrolls = self.unrolls
        library.enable_object_caching()
        arguments = zip(inspect.signature(function).parameters, self.state.args)
        library.states = {f"arg.{name}": given for name, given in arguments if isinstance(given, StateType)}
        return super().compile_extra(function)


class _PipelineForShortLoops(_Pipeline):
    unrolls = False


class TunedDispatcher(registry.CPUDispatcher):
    """A function that is compiled on first use. The named tuples among its annotations are passed by address."""

    def __init__(self, function: Callable[..., Any], unrolls: bool = True, **options: bool) -> None:
        for annotation in function.__annotations__.values():
            pass_by_address(annotation)
        super().__init__(
            function, targetoptions=_OPTIONS | options, pipeline_class=_Pipeline if unrolls else _PipelineForShortLoops
        )

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile it again for each constant that it is called with."""
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)
