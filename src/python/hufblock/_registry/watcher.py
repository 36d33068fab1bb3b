"""Tells fsspec, joblib and shutil of the format, each through its own function for that.

None of them has an entry point for compressors, and to import them here would take many times as long as importing
this package. So each is told at once if it is loaded already, and otherwise as soon as something imports it.
"""

import importlib
import sys
import warnings
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# For each library, the module that registers the format when it is imported.
ADAPTERS = {"fsspec": "hufblock.fsspec", "joblib": "hufblock._registry.joblib", "shutil": "hufblock._registry.shutil"}


def install() -> None:
    sys.meta_path.insert(0, Watcher())
    for library in ADAPTERS:
        if sys.modules.get(library) is not None:
            register_with(library)


def register_with(library: str) -> None:
    try:
        importlib.import_module(ADAPTERS[library])
    except Exception as error:  # a release that does not fit must not break a program that never combines the two
        warnings.warn(f"hufblock could not register with {library}: {error!r}", ImportWarning, stacklevel=1)


class Watcher:
    """A finder that leaves the finding to the others, and only asks to hear when the module has run."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in ADAPTERS or self not in sys.meta_path:  # a profiler may have wrapped every finder
            return None
        # Only the later ones: an earlier finder has had its turn, and may be passing the question on as this one does.
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            spec = finder.find_spec(name, path, target) if hasattr(finder, "find_spec") else None
            if spec is not None:
                if hasattr(spec.loader, "exec_module"):
                    spec.loader = RegisteringLoader(spec.loader)  # type: ignore[assignment]
                return spec
        return None


class RegisteringLoader:
    """Stands in for a module's loader until the module runs, which then sees only its real one."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        register_with(module.__spec__.name)
