"""The few places where a model's flows reach across groups. A model reads one of these as `p.groups`.

Every other term of the flows holds within each group, so a solver can treat the groups as columns of one array.
"""

from collections.abc import Callable
from typing import Any

from epimodels.ages.rates import greatest, least

_NOBODY = 1e-100  # keeps a share of nothing finite


class Alike:
    """Everyone alike."""

    admission: Any = 1.0  # each group's multiple of the scenario's risk
    death: Any = 1.0

    def everyone(self, count: Any) -> Any:
        """Its sum over the groups."""
        return count

    def force_of_infection(self, infectivity: Any, imports: Any, people: Any) -> Any:
        return (infectivity + imports) / people

    def doses(self, supply: Any, asked: Any) -> Any:
        """What each group gets of a day's supply. Either may be below 0, which counts as none."""
        return greatest(least(supply, asked), 0.0)


class Coupled(Alike):
    """`across(name, x)` is Σₕ W_gh xₕ for each group g, with the weights W of that name in `coupling_matrices`.

    Where no two groups have the same priority, `ties=False` saves a sum.
    """

    def __init__(self, across: Callable[[str, Any], Any], admission: Any, death: Any, *, ties: bool = True) -> None:
        self._across, self.admission, self.death, self._ties = across, admission, death, ties

    def everyone(self, count: Any) -> Any:
        return self._across("everyone", count)

    def force_of_infection(self, infectivity: Any, imports: Any, people: Any) -> Any:
        return self._across("contacts", infectivity / people) + imports / self.everyone(people)

    def doses(self, supply: Any, asked: Any) -> Any:
        """Each priority is met in full before the next. Groups that tie share in proportion to what they ask for."""
        asked = greatest(asked, 0.0)
        left = greatest(supply - self._across("served_before", asked), 0.0)
        if not self._ties:
            return least(asked, left)
        return asked * least(left / (self._across("served_alike", asked) + _NOBODY), 1.0)


ALIKE = Alike()
