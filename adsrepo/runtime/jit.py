"""Compilation of the hot loops.

Kernels release the GIL and are spread over cores by plain threads. That compiles several times
faster than Numba's `parallel=True`, and is safe to fork and to call from a caller's own threads.

Numba's cache watches only the file that a kernel is in, so a kernel calls no kernel of another file.
"""

import pickle
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event, serialize

from adsrepo.errors import AdsrepoError
from adsrepo.runtime import progress, running

if numba.config.DISABLE_JIT:  # in Python they would take hours, and their whole numbers would not wrap round
    raise AdsrepoError("adsrepo's kernels run only compiled; unset NUMBA_DISABLE_JIT")

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise; infinities keep their meaning.
_MATH = {"reassoc", "contract", "nsz", "arcp"}


class _ChecksummedCode(caching.CompileResultCacheImpl):
    """Stores a checksum with each kernel, since damaged machine code may crash or give wrong answers."""

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        """Name the files apart from those of Numba's own cache, which have another format."""
        return f"{super().get_filename_base(fullname, abiflags)}.crc"

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        content = serialize.dumps(super().reduce(compiled))
        return zlib.crc32(content), content

    def rebuild(self, target_context: Any, payload: tuple[int, bytes]) -> Any:
        checksum, content = payload
        if zlib.crc32(content) != checksum:
            raise ValueError("the cached kernel is damaged")
        return super().rebuild(target_context, pickle.loads(content))


class _CheckedCache(caching.FunctionCache):
    """A cache in which a damaged file or a full disk costs a compilation, and never the answer."""

    _impl_class = _ChecksummedCode

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """Return the cached kernel, or None if it must be compiled."""
        try:
            return super().load_overload(signature, target_context)
        except Exception:  # Unpickling damaged bytes can raise any exception.
            self._start_again()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:
            self.disable()

    def _start_again(self) -> None:
        """Empty the kernel's index, so that the next compilation replaces the damaged file."""
        try:
            self.flush()
        except OSError:
            self.disable()


def kernel(function: F, *, nogil: bool = True) -> F:
    """Compile `function` on first use, and keep the machine code on disk where that is possible."""
    compiled = numba.njit(nogil=nogil, fastmath=_MATH, error_model="numpy")(function)
    with suppress(RuntimeError):  # Numba raises this if no folder takes the cache.
        compiled._cache = _CheckedCache(function)  # `cache=True` would put Numba's own class here.
    return cast(F, compiled)


def brief_kernel(function: F) -> F:
    """One that keeps the GIL, since handing it to another thread would take longer than the work."""
    return kernel(function, nogil=False)


def inlined(function: F) -> F:
    """A step of a kernel whose call, with its counting of references, would cost as much as its work."""
    return cast(F, numba.njit(fastmath=_MATH, error_model="numpy", forceinline=True, _nrt=False)(function))


class _Compiling(event.Listener):
    """Says once that compilation is under way, and keeps its time off the user's clock."""

    depth = 0
    began = 0.0

    def on_start(self, happening: Any) -> None:
        if self.depth == 0:
            if not self.began and happening.data["dispatcher"].py_func.__module__.startswith("adsrepo"):
                progress.note("Compiling the numerical kernels; this is done once.")
            self.began = time.monotonic()
            running.Clock.paused_since = self.began
        self.depth += 1

    def on_end(self, happening: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            running.Clock.paused_for += time.monotonic() - self.began
            running.Clock.paused_since = None


event.register("numba:compile", _Compiling())
