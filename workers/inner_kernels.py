"""Large kernels, written as many small functions.

Numba optimises each function that a kernel calls, together with all that it calls in turn, and makes machine
code of each. So the time to compile grows with the depth of the calls. Here the parts are only translated,
and are optimised once, within the kernel that Python calls.
"""

import inspect
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import compiler, types
from numba.core.registry import cpu_target
from numba.core.types.misc import VarArg, unliteral
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from workers.compiled import Function, compiled

_LIBERTIES = {"reassoc", "contract"}
_parts: set[Callable[..., object]] = set()


def inner_kernel(function: Function) -> Function:
    """A part of an `outer_kernel`. Like that, it cannot allocate. Python calls it uncompiled."""

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: tuple[Any, ...], _: object) -> Any:
            return _translated(function, tuple(map(unliteral, arguments))).signature

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        part = _translated(function, signature.args)
        context.add_linking_libs([part.library])
        return context.call_internal(builder, part.fndesc, signature, values)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, VarArg(types.Any))(call)
    _parts.add(function)
    return function


def outer_kernel(function: Function) -> Function:
    """A kernel made of inner ones. It counts no references to arrays, so they are cheap to hand on.

    Numba looks only at a kernel's own file for changes, so the name on disk has a digest of the others.
    """
    sources = b"".join(Path(file).read_bytes() for file in sorted(_files_of(function, set())))
    function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    return compiled(function, _LIBERTIES, _nrt=False)


@cache
def _translated(function: Callable[..., object], arguments: tuple[Any, ...]) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = False
    flags.fastmath = _LIBERTIES
    flags.error_model = "numpy"
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = target.codegen().create_library(function.__name__)
    # Should Numba rename these two steps, it takes them again, which is slower and no less right.
    library._optimize_final_module = lambda: None
    library._finalize_final_module = lambda: setattr(library, "_finalized", True)
    return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library=library)


def _files_of(function: Any, found: set[str]) -> set[str]:
    """Add the files of a function and of the parts that it can reach."""
    if function.__code__.co_filename not in found:
        found.add(function.__code__.co_filename)
        for value in function.__globals__.values():
            if inspect.isfunction(value) and value in _parts:
                _files_of(value, found)
    return found
