"""A numba compiler for the pieces of a kernel, which never run on their own.

Numba would optimise each piece and make its machine code, and then do both again in every caller. This leaves both to
the kernel that the pieces end up in, which shortens the wait on a first start.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _OnlyForLinking(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        # There is no machine code to tell where the function's environment lies.
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def get_pointer_to_function(self, _name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class PieceCompiler(Compiler):
    """The `pipeline_class` of a function that only other compiled code calls."""

    def compile_extra(self, func: Any) -> Any:
        """Compile a function as far as its callers need."""
        self.state.library = _OnlyForLinking(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)
