"""Running a compiled kernel with LLVM's loader and numba's C runtime alone.

Importing numba itself would take a third of a short run. This and `shortcuts` lean on numba's
internals, so they serve only the versions that they were tested with.
"""

import builtins
import ctypes
import os
import pickle
import re
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module, machinery, util
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from llvmlite import binding

_TESTED_VERSIONS = {"0.68"}
_NUMBA = Path(str(getattr(util.find_spec("numba"), "origin", ""))).parent


def _numba_version() -> str:
    try:
        found = re.search(r'"version": "(.*)"', (_NUMBA / "_version.py").read_text())
    except OSError:
        return ""
    return found[1] if found else ""


TAKES_SHORTCUTS = (
    sys.platform == "linux"
    and _numba_version().rpartition(".")[0] in _TESTED_VERSIONS
    and not os.environ.get("EPIMINER_NO_SHORTCUTS")
    and not os.path.isfile(".numba_config.yaml")  # `target` cannot see the settings in it
)


class MachineCode(NamedTuple):
    object_file: bytes
    entry_point: str
    """The symbol that takes Python's arguments."""
    environment: str
    """The symbol through which it reads `constants`."""
    constants: list[Any]
    needed_symbols: list[str]


@cache
def target() -> object:
    """All but the sources that decides what machine code a kernel gets."""
    _start_llvm()
    settings = sorted(
        (name, value)
        for name, value in os.environ.items()
        if re.match("NUMBA_(CPU|OPT|ENABLE_AVX|BOUNDSCHECK|DISABLE_INTEL|DEBUGINFO|.*VECTOR)", name)
    )
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    processor = binding.get_process_triple(), binding.get_host_cpu_name(), features
    return _numba_version(), binding.llvm_version_info, processor, settings


def loaded(
    function: Callable[..., Any], stored: bytes, add_symbols: Callable[[], None]
) -> Callable[..., Any]:
    """`add_symbols` has numba make known whatever else its machine code can call."""
    code = MachineCode(*pickle.loads(stored))
    functions = _runtime()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    if not all(map(binding.address_of_symbol, code.needed_symbols)):
        add_symbols()
    engine.add_object_file(binding.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    environment = functions.Environment(function.__globals__)
    environment.consts[:] = code.constants
    slot = ctypes.c_void_p.from_address(engine.get_global_value_address(code.environment))
    slot.value = id(environment)
    address = engine.get_function_address(code.entry_point)
    module = sys.modules[function.__module__]
    made = functions.make_function(module, function.__name__, "", address, environment, (engine,))
    return made  # type: ignore[no-any-return]


def _start_llvm() -> None:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()


@cache
def _runtime() -> Any:
    """Make numba's C functions known to LLVM as numba would, and give its `_dynfunc`."""
    functions, helpers = _extension("_dynfunc"), _extension("_helperlib")
    memory = _extension("core.runtime._nrt_python")
    memory.memsys_use_cpython_allocator()
    symbols = {"_Py_NoneStruct": id(None)}
    for name, address in (functions.c_helpers | helpers.c_helpers).items():
        symbols[f"numba_{name}"] = address
    for name, address in memory.c_helpers.items():
        symbols[name if name.startswith("_") else f"NRT_{name}"] = address
    for name, value in vars(builtins).items():
        if isinstance(value, type) and issubclass(value, BaseException):
            symbols[f"PyExc_{name}"] = id(value)
    for name, address in symbols.items():
        binding.add_symbol(name, address)
    return functions


def _extension(name: str) -> ModuleType:
    """One of numba's C modules, without the package around it."""
    if "numba" in sys.modules:
        return import_module(f"numba.{name}")
    folder = _NUMBA.joinpath(*name.split(".")[:-1])
    spec = machinery.PathFinder.find_spec(f"numba.{name}", [str(folder)])
    assert spec is not None
    module = util.module_from_spec(spec)
    # Left there, it would keep a later import of numba from binding it to its package.
    sys.modules.pop(spec.name, None)
    return module
