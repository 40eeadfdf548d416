"""The papers' figures, recomputed."""

from .figures import FIGURES


def validation_table() -> str:
    """The generated part of docs/validation.md."""
    lines = []
    for figure in FIGURES.values():
        redrawn = figure.compute()
        lines += [
            f"### {figure.title}",
            "",
            "| Quantity | The paper states | We compute | Verdict |",
            "|---|---|---|---|",
        ]
        lines += [f"| {' | '.join(claim)} |" for claim in redrawn.claims]
        lines += ["", redrawn.remark, ""]
    return "\n".join(lines)
