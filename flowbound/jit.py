"""The one decorator for numba kernels. It lies beneath every layer but ``models``."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import caching, event

from .models import clock

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, allocates: bool = True, inline: bool = False) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, allocates: bool = True, inline: bool = False) -> Any:
    """Compile a function on first use, keep it on disk, and run it without the GIL.

    Parameters
    ----------
    allocates
        False promises that the kernel creates and returns no array, nor assigns an array to a slice.
        It then keeps no reference counts, which makes it quicker to call and to compile.
    inline
        Have LLVM copy the kernel into its callers.
    """

    def decorate(function: Function) -> Function:
        compiled = numba.njit(
            nogil=True, error_model="numpy", no_cfunc_wrapper=True, forceinline=inline, _nrt=allocates
        )(function)
        with suppress(RuntimeError):  # no folder is writable: compile in each process
            compiled._cache = _Cache(function)
        return cast(Function, compiled)

    return decorate if function is None else decorate(function)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """numba's cache, which also notices a change to a callee in another file and survives a full disk."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return *super()._index_key(signature, codegen), _digests(self._py_func)

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, data)


def _digests(function: Any) -> tuple[str, ...]:
    """Digests of the source files of a kernel and of all kernels that it reaches."""
    reached = [function]
    for caller in reached:
        for name in caller.__code__.co_names:
            callee = getattr(caller.__globals__.get(name), "py_func", None)
            if callee is not None and callee not in reached:
                reached.append(callee)
    return tuple(sorted({_digest(each.__code__.co_filename) for each in reached}))


@cache
def _digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


class _Compilation(event.Listener):  # type: ignore[misc]
    """Keeps the compilation of our kernels off the clock, and announces it once."""

    announced = False

    def on_start(self, happening: Any) -> None:
        if self._is_ours(happening):
            clock.pause()
            if not self.announced:
                self.announced = True
                logging.getLogger("flowbound").info("Compiling for this machine. This happens once.")

    def on_end(self, happening: Any) -> None:
        if self._is_ours(happening):
            clock.resume()

    @staticmethod
    def _is_ours(happening: Any) -> bool:
        return str(happening.data["dispatcher"].py_func.__module__).startswith("flowbound.")


event.register("numba:compile", _Compilation())
