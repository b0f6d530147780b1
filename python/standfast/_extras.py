"""Optional dependencies, loaded when first used."""

import importlib
from types import ModuleType

_EXTRA_OF = {"matplotlib": "plot", "pandas": "pandas", "openpyxl": "excel"}


def require(module: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        message = f"{purpose} needs {package} (standfast's '{_EXTRA_OF[package]}' extra): pip install {package}"
        raise ImportError(message) from error
