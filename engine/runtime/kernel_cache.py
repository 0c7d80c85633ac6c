"""Numba's disk cache, made to survive a full disk, a damaged file, a move and several processes at once."""

import functools
import logging
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core import caching
from numba.core.compiler_lock import global_compiler_lock

from engine.runtime import settings

_log = logging.getLogger(__name__)
# No kernel takes this long, so the other process has been stopped.
_PATIENCE_S = 60.0


class _InHome(caching.InTreeCacheLocator):
    """A writable copy of the prebuilt machine code, in a folder whose name does not depend on where the code lies."""

    def get_cache_path(self) -> str:
        return str(settings.home() / "kernels" / Path(self._py_file).parent.name)

    def ensure_cache_path(self) -> None:
        if (prebuilt := settings.prebuilt()) is None:
            raise FileNotFoundError  # which sends numba on to its usual folders
        own = settings.private_folder("kernels") / Path(self.get_cache_path()).name
        super().ensure_cache_path()
        _copy_once(prebuilt / "kernels" / own.name, own)


@functools.cache
def _copy_once(source: Path, target: Path) -> None:
    # Contents only: the modes of a read-only checkout must not come along.
    for path in source.glob("*.nb?"):
        shutil.copyfile(path, target / path.name)


class _Implementation(caching.CompileResultCacheImpl):
    _locator_classes = [_InHome, *caching.CompileResultCacheImpl._locator_classes]  # noqa: RUF012


class KernelCache(caching.FunctionCache):
    """The cache of one kernel. Whatever goes wrong with it, the kernel is compiled and runs."""

    _impl_class = _Implementation

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the compiled kernel, or None if it is absent or damaged."""
        try:
            if found := super().load_overload(sig, target_context):
                return found
        except Exception as error:  # unpickling a damaged file can raise anything
            _log.warning("A compiled kernel is damaged and will be compiled again: %r", error)
            with suppress(OSError):
                self.flush()
        _say_compiling()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Keep the compiled kernel if there is room."""
        with suppress(OSError):
            super().save_overload(sig, data)

    def is_empty(self) -> bool:
        """Return whether nothing has been kept for this version of the kernel's source."""
        try:
            return not self._cache_file._load_index()
        except Exception:  # as in `load_overload`
            return True

    def in_one_process(self, compile_kernel: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """Return a `compile` that waits for any other process that is at this kernel, and then loads its work."""

        def compile_once(sig: Any) -> Any:
            with global_compiler_lock, _file_lock(Path(f"{self._cache_file._index_path}.lock")):
                return compile_kernel(sig)

        return compile_once


@functools.cache
def _say_compiling() -> None:
    _log.info("Compiling for this processor. That happens once, and later runs start sooner.")


@contextmanager
def _file_lock(path: Path) -> Iterator[None]:
    """Run the block while no other process does, as far as the system and the folder allow."""
    with ExitStack() as held:
        if sys.platform != "win32":
            with suppress(OSError):
                _wait_for(held.enter_context(path.open("ab")).fileno())
        yield


def _wait_for(descriptor: int) -> None:
    import fcntl

    deadline = time.monotonic() + _PATIENCE_S
    while time.monotonic() < deadline:
        with suppress(BlockingIOError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        time.sleep(0.02)
