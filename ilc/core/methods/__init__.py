"""The methods of assigning reference values. Each module here lists its own in `METHODS`."""

from importlib import import_module
from pkgutil import iter_modules

from ilc.core.methods.base import Method


def _gathered() -> dict[str, Method]:
    modules = [import_module(f"{__name__}.{each.name}") for each in iter_modules(__path__)]
    found = [method for module in modules for method in getattr(module, "METHODS", [])]
    return {method.key: method for method in sorted(found, key=lambda each: each.rank)}


METHODS = _gathered()
