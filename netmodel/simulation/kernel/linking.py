"""Compiling the kernel as one program, which saves a third of the time that it takes.

Numba optimises every function and makes machine code of it, and does both again in each caller, at
each depth of calls. Python never calls the kernel's parts, so they are only translated here, and
all the rest is done once, in the entry point that they are linked into.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# This reaches into numba, so a later version than was tested compiles in its own way.
_NEWEST_TESTED = (0, 68)


class _Part(JITCodeLibrary):  # type: ignore[misc]
    """A function's code as first translated. It is never handed to the execution engine."""

    def add_ir_module(self, module: Any) -> None:
        # Left to itself LLVM inlines everything, and its work grows faster than a function does.
        for function in module.functions:
            is_ours = "netmodel" in function.name and function.blocks
            if is_ours and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> "_Part":
        """Numba asks for this only to call `set_env`, which needs machine code."""
        return self

    def set_env(self, name: str, environment: object) -> None:
        pass


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    """An entry point's code, with one copy of every part that it needs at any depth."""

    def finalize(self) -> None:
        for library in self._linking_libraries:
            if isinstance(library, _Part):
                found = self._linking_libraries
                found += [called for called in library._linking_libraries if called not in found]
        super().finalize()

    def _optimize_final_module(self) -> None:
        """One pass. Numba makes another first, to prune the counting of references."""
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        passes = self._codegen._module_pass_manager(opt=3, loop_vectorize=False)
        manager, *builder = passes if isinstance(passes, tuple) else [passes]
        manager.run(self._final_module, *builder)


def _compiler(library: type) -> Any:
    class WithLibrary(Compiler):  # type: ignore[misc]
        def define_pipelines(self) -> Any:
            state = self.state
            state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
            return super().define_pipelines()

    return WithLibrary if numba.version_info.short <= _NEWEST_TESTED else Compiler


PART_COMPILER, WHOLE_COMPILER = _compiler(_Part), _compiler(_Whole)
