"""The shipped models. Any module in this folder that defines `MODEL` is one."""

from importlib import import_module
from pkgutil import iter_modules

from ..declaration import Model

__all__ = ["DEFAULT_MODEL", "MODELS"]

DEFAULT_MODEL = "combined"

_modules = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
_models: list[Model] = [module.MODEL for module in _modules if hasattr(module, "MODEL")]
MODELS = {model.key: model for model in sorted(_models, key=lambda m: (m.key != DEFAULT_MODEL, m.minor, m.key))}


def parameter_tables() -> str:
    """The reference part of docs/models.md."""
    lines = []
    for model in MODELS.values():
        about = model.about
        lines += [f"## `{model.key}`: {model.title}", "", about.summary, "", *(f"    {e}" for e in about.equations), ""]
        lines += ["| Name | Symbol | Meaning | Unit | Takes a profile |", "|---|---|---|---|---|"]
        for p in model.parameters:
            lines.append(
                f"| `{p.name}` | {p.symbol} | {p.label}. {p.help} | {p.unit} | {'yes' * (p.kind != 'number')} |"
            )
        lines += [
            "",
            f"Presets: {', '.join(f'`{key}`' for key in model.presets)}.",
            "",
            f"Source: {about.citation}",
            "",
        ]
    return "\n".join(lines)
