"""The history of a batch's inflows, and the integrals over it."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from epimodels.ages.kernels import Kernel
from epimodels.ages.rates import Rate, as_rate
from epimodels.notation import Array

from .convolutions import EXPONENTIAL_LAGS, DiscreteConvolution, RecursiveConvolution
from .decomposition import Decomposition, of_members
from .quadratics import EXTRAPOLATED, NODES, at_each_node, pulse_at_end

SPARE_STEPS = 64  # room to write in, before the past is moved down to make more


class BatchHistory:
    """During a step, the integrals are `convolve()` + `heights` · (those who have entered the class since it began).

    The history has a *buffer* of past inflow for each age class, then one for each discrete delay on a tally, such as
    the wait for protection. A timed change makes an inflow jump, and a quadratic would blur that jump. So a delay's
    buffer holds the inflow less its jumps, and each jump is added back exactly one delay later.
    """

    def __init__(self, decomposition: Decomposition, step: float) -> None:
        self.decomposition, self.step = decomposition, step
        self.batch = batch = decomposition.batch
        classes, members = batch.classes, len(batch)
        self._everyone = np.arange(members)
        self._points = [
            place for place, exponential in enumerate(decomposition.exponentials) if exponential.rate is None
        ]
        self._lags = [place for place in self._points if self._is_counter(decomposition.exponentials[place].over)]
        self.lagged = [classes.index(decomposition.exponentials[place].over) for place in self._lags]
        self.delayed_starts = np.reshape(
            [batch.starts + decomposition.exponentials[k].age for k in self._lags], (-1, *batch.starts.shape)
        )
        self._jumps = np.zeros(self.delayed_starts.shape)  # (lags, epochs, members)
        self._jumped = self._restored = np.zeros((len(self._lags), members))

        # How many past steps each class keeps one by one. Older ones count only through the running sums.
        self._kept = [(decomposition.span(name) / step).astype(int) + EXPONENTIAL_LAGS + 1 for name in classes]
        self._depths = [int(self._kept[k].max()) for k in (*range(len(classes)), *self.lagged)]
        self._heads = [end - SPARE_STEPS for end in accumulate(depth + SPARE_STEPS for depth in self._depths)]
        self._past = np.zeros((sum(self._depths) + SPARE_STEPS * len(self._depths), 3, members))
        self._steps_taken = self._written = 0
        self._buffer = [classes.index(component.over) for component in decomposition.components]
        for lag, place in enumerate(self._lags):
            self._buffer[place] = len(classes) + lag

        self._tabulated = [DiscreteConvolution(kernel, step) for kernel in decomposition.tabulated]
        self._heights = np.zeros((len(decomposition.components), members))
        self._rests = np.zeros((len(decomposition.components), 3, 3, members))
        self._at_once = np.zeros(self._heights.shape)  # 1 for a point mass at age 0
        for place in self._points:
            self._at_once[place] = decomposition.exponentials[place].age == 0
        self._correction: Array | None = None
        for place, kernel in enumerate(self._tabulated, len(decomposition.exponentials)):
            self._heights[place], self._rests[place] = kernel.height, kernel.rest
        self._recursive = list(self._recursive_convolutions())
        for places, recursive in self._recursive:
            self._heights[places], self._rests[places] = recursive.heights, recursive.rests
        self._summing = np.equal.outer(np.arange(len(batch.integrals[0])), decomposition.link_integral).astype(float)

        # Everyone older than the kept past, as one running sum. Only a change of hazard needs it.
        self._changing = [k for k, name in enumerate(classes) if decomposition.hazard_changes(name)]
        self._oldest = np.zeros((len(classes), 3, members))
        self._oldest_decay = np.zeros((len(classes), members))
        for k in range(len(classes)):
            self._fill(k)
            self._fill_declared(k)
        self.use(np.zeros(members, int))

    def _is_counter(self, name: str) -> bool:
        """A tally that nobody leaves."""
        scales = (term.scale for hazards in self.batch.hazards for term in hazards[name].terms)
        return name not in self.batch.model.names and not any(map(np.any, scales))

    def _recursive_convolutions(self) -> Iterator[tuple[slice, RecursiveConvolution]]:
        """Each with its places among the components. Those that the members share are quicker apart from the rest."""
        exponentials = self.decomposition.exponentials
        own = sum(not kernel.shared for kernel in exponentials)
        for places in (slice(0, own), slice(own, len(exponentials))):
            if kernels := exponentials[places]:
                yield places, RecursiveConvolution(kernels, np.take(self._heads, self._buffer[places]), self.step)

    def _recent(self, buffer: int) -> Array:
        """A view (steps, 3, members) that ends with the latest step."""
        head = self._heads[buffer] + self._written
        return self._past[head - self._depths[buffer] : head]

    def _last_rate(self, k: int, hazard: Rate, members: Array) -> Array:
        return hazard(self.step * self._kept[k][members])

    def _fill(self, k: int) -> None:
        """The constant past inflow that gives a class its initial total; if nobody ever leaves, a cohort of age 0."""
        name = self.batch.classes[k]
        total, hazard = self.batch.totals[name], self.batch.hazards[0][name]
        rate = self._last_rate(k, hazard, self._everyone)
        self._oldest_decay[k] = np.exp(-rate * self.step)
        if total.any():
            stay = Kernel(as_rate(1.0), hazard, 1)
            endless = stay.tail_hazard == 0
            inflow = np.where(endless, 0, total / stay.mass)
            self._recent(k)[:] = inflow
            self._recent(k)[-1] += pulse_at_end()[:, None] * (endless * total / self.step)
            self._oldest[k] = np.where(rate > 0, inflow / -np.expm1(-rate * self.step), 0)
            self._restart_running_sums(k, self._everyone)

    def _fill_declared(self, k: int) -> None:
        """The past that the model gives a tally: a constant inflow, then a cohort all at once."""
        name, past = self.batch.classes[k], self.batch.past
        inflow, cohort = past.inflows.get(name, 0.0), past.cohorts.get(name, 0.0)
        if np.any(inflow) or np.any(cohort):
            for buffer in (k, *(len(self.batch.classes) + lag for lag, own in enumerate(self.lagged) if own == k)):
                self._recent(buffer)[:] = inflow
                self._recent(buffer)[-1] += pulse_at_end()[:, None] * (cohort / self.step)
            # The total counts back just as far as the weights reach, so that it is the same at any step.
            self._oldest[k] = inflow * (self.decomposition.span(name) / self.step - (self._kept[k] - 1))
            self._restart_running_sums(k, self._everyone)

    def _restart_running_sums(self, k: int, members: Array) -> None:
        """Those of each exponential over class k, whose past has been rewritten."""
        past, kept = self._recent(k)[::-1, :, members], self._kept[k][members]
        for places, recursive in self._recursive:
            recursive.forget()
            for place, buffer in enumerate(self._buffer[places]):
                if buffer == k:
                    recursive.restart(place, members, past, kept, self._oldest[k][:, members])

    def use(self, epoch: Array) -> None:
        """Switch each member to the weights of its `epoch` (members)."""
        decomposition = self.decomposition
        gains = decomposition.gains[:, epoch, self._everyone]
        self.heights = self._summing @ (gains * self._heights[decomposition.link_component])
        # A gain that all members share goes in one matrix. Any other link is worked out as one more component.
        own, components = np.ptp(gains, axis=1) > 0, len(decomposition.components)
        shared = (self._summing * gains[:, 0] * ~own) @ np.eye(components)[decomposition.link_component]
        self._to_integrals = np.hstack([shared, self._summing[:, own]])
        self._own_components = decomposition.link_component[own]
        self._own_gains = at_each_node(gains[own]).swapaxes(0, 1).copy()
        terms = np.zeros((self._to_integrals.shape[1], len(NODES), len(epoch)))
        self._convolved, self._own_links, self._by_node = terms[:components], terms[components:], terms.swapaxes(0, 1)
        self._outs = [(recursive, self._convolved[places]) for places, recursive in self._recursive]
        in_use = decomposition.link_component[gains.any(axis=1)]
        self._in_use = [
            (place, kernel)
            for place, kernel in enumerate(self._tabulated, len(decomposition.exponentials))
            if place in in_use
        ]
        direct = self._summing @ (gains * self._at_once[decomposition.link_component])
        self.direct = direct if direct.any() else None  # what a lag of 0 takes of the present inflow

    def restore_jumps(self, day: Array) -> None:
        """Add back the jumps whose delay has passed by each member's day."""
        self._restored = (self._jumps * (self.delayed_starts <= day)).sum(axis=1) * (1 - self._at_once[self._lags])

    def note_jumps(self, epoch: Array, jumps: Array) -> None:
        """`jumps` (classes, members) is how the inflows changed as each member entered that epoch."""
        self._jumps[:, epoch, self._everyone] += jumps[self.lagged]
        self._jumped = self._jumps.sum(axis=1)

    def on_buffers(self, inflow: Array) -> Array:
        """The classes' inflows (3, classes, members), as the buffers hold them."""
        return np.concatenate([inflow, inflow[:, self.lagged] - self._jumped], axis=1) if self._lags else inflow

    def change_hazards(self, members: Array, epochs: tuple[int, int], position: Array, entered: Array) -> list[int]:
        """Restate the past as the inflow that would have left the same people under the new epoch's hazards.

        The members are at that position in the step, and `entered` is its inflow so far. Gives the classes changed.
        """
        for k in self._changing:
            old, new = (of_members(self.batch.hazards[epoch][self.batch.classes[k]], members) for epoch in epochs)
            lags, kept = np.arange(self._depths[k] + 1)[:, None, None], self._kept[k][members]
            ages = self.step * (np.minimum(lags, kept) + position - NODES[:, None])
            born = np.maximum(ages, 0)  # the step's own quadratic reaches a little into the future
            factors = np.exp(new.integral(born) - old.integral(born) + (ages - born) * (new(born) - old(born)))
            entered[:, k, members] *= factors[0]
            self._recent(k)[::-1, :, members] *= factors[1:]
            self._oldest[k][:, members] *= factors[-1]
            self._oldest_decay[k, members] = np.exp(-self._last_rate(k, new, members) * self.step)
            self._restart_running_sums(k, members)
            for kernel in self._tabulated:
                kernel.forget()
        return self._changing

    def correct(self, entered: Array) -> None:
        """Use `entered` (3, buffers, members) as the estimate of this step's inflow, in place of extrapolation."""
        latest = self._past[[head + self._written - 1 for head in self._heads]]
        difference = entered.swapaxes(0, 1) - EXTRAPOLATED @ latest
        self._correction = np.einsum("pikn,pkn->pin", self._rests, difference[self._buffer])

    def convolve(self) -> Array:
        """What the earlier steps add to each integral during this one: (3, integrals, members)."""
        convolved, past = self._convolved, self._past[self._written :]
        for recursive, out in self._outs:
            recursive.convolve(past, out)
        for lag, place in enumerate(self._lags):
            convolved[place] += self._restored[lag]
        for place, kernel in self._in_use:
            kernel.convolve(self._recent(self._buffer[place]), self._steps_taken, convolved[place])
        if self._correction is not None:
            convolved += self._correction
        if len(self._own_components):
            convolved.take(self._own_components, 0, self._own_links, "clip")
            self._own_links *= self._own_gains
        return self._to_integrals @ self._by_node

    def add(self, entered: Array) -> None:
        """End the step, whose inflow was `entered` (3, buffers, members)."""
        for _, recursive in self._recursive:
            recursive.advance()
        for k in self._changing:
            leaving = self._recent(k)[1 - self._kept[k], :, self._everyone].T
            self._oldest[k] = self._oldest[k] * self._oldest_decay[k] + leaving
        for buffer, head in enumerate(self._heads):
            self._past[head + self._written] = entered[:, buffer]
        self._correction = None
        self._steps_taken += 1
        self._written += 1
        if self._written == SPARE_STEPS:
            for buffer, (head, depth) in enumerate(zip(self._heads, self._depths, strict=True)):
                self._past[head - depth : head].ravel()[:] = self._recent(buffer).ravel()  # flat, it needs no copy
            self._written = 0
