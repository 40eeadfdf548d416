"""The shipped models. Any module in this folder that defines `MODEL` is one."""

from importlib import import_module
from pkgutil import iter_modules

from ..declaration import Model

__all__ = ["DEFAULT_MODEL", "MODELS"]

DEFAULT_MODEL = "combined"

_modules = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
_models: list[Model] = [module.MODEL for module in _modules if hasattr(module, "MODEL")]
MODELS = {model.key: model for model in sorted(_models, key=lambda m: (m.key != DEFAULT_MODEL, m.minor, m.key))}
