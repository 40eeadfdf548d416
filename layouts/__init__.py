"""What is seen: the page, its controls, and figures as pure functions of results."""

__all__: list[str] = []
