"""Spares the sequential engine most of its work, and changes no result.

Failures and rejects are rare. So each pole is given a bound from its strength at the end of a window of years, and only
those that the bound cannot clear are worked out for the year itself.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from polewright.arrays import BoolArray, FloatArray, Index, IntArray, ceil_divide, chunks
from polewright.engine.sequential.bounds import Bounds, Window
from polewright.engine.sequential.sample import Drawn
from polewright.engine.sequential.stand_ins import StandIns
from polewright.parallel.workers import on_each

LONGEST_WINDOW = 17
"""Years. A longer one is set less often, but clears fewer poles."""
FEWEST_BOUND = 2000
"""New poles. Fewer are quicker to work out each year than to bound one by one."""


class Screen:
    """The worst that each pole can be in the present window."""

    _when_new: Bounds
    """[cell]: those of the stand-ins for new poles, if there are stand-ins."""

    def __init__(self, drawn: Drawn, keeps_strength: bool, acts_below: float) -> None:
        self._drawn = drawn
        self._stand_ins = StandIns(drawn, keeps_strength) if StandIns.save_work(drawn.stock) else None
        fleet, first = drawn.stock.fleet, drawn.stock.fleet.years[0]
        self._window = Window(fleet, range(first, first), drawn.storms is not None, keeps_strength, acts_below)
        self._length = ceil_divide(len(fleet.calendar), ceil_divide(len(fleet.calendar), LONGEST_WINDOW))
        self._unbounded = self._window.no_bounds()
        self._bounds = self._unbounded.room_for(len(drawn.deviate))
        self._cell = np.empty(len(drawn.deviate) if self._stand_ins else 0, np.int32)  # [pole], as drawn
        self._waiting: list[IntArray] = []  # new poles that have no bounds yet
        self._changed: list[Index] = []  # poles whose bounds have changed since that was last asked

    def start_year(self, year: int) -> None:
        """Open a new window if the last has ended."""
        if year in self._window.years:
            return
        end = min(year + self._length, self._window.fleet.years[1] + 1)
        self._window = replace(self._window, years=range(year, end))
        if self._stand_ins:
            self._bound_by(self._stand_ins)
        else:
            on_each(self._bound, chunks(len(self._drawn.deviate)))
        self._waiting, self._changed = [], [slice(None)]

    def renewed(self, index: IntArray) -> None:
        """These poles are new. Without stand-ins, none of them is cleared until `catch_up` bounds it."""
        if self._stand_ins:
            self._bounds.look_up(index, self._when_new, self._stand_ins.cells(index))
        else:
            self._bounds.put(index, self._unbounded)
            self._waiting.append(index)
        self._changed.append(index)

    def catch_up(self) -> None:
        if sum(map(len, self._waiting)) >= FEWEST_BOUND:
            index, self._waiting = np.concatenate(self._waiting), []
            self._bound(index)
            self._changed.append(index)

    def changed_since_last_asked(self) -> list[Index]:
        """The poles that have had new bounds, in batches."""
        changed, self._changed = self._changed, []
        return changed

    def least_strength(self, index: IntArray) -> FloatArray:
        """[pole], share of the strength as new."""
        return self._bounds.least_strength[index].astype(np.float64)

    @property
    def most_chance(self) -> FloatArray:
        """[pole], probability of failure a year, in storms of its own."""
        assert self._bounds.most_chance is not None
        return self._bounds.most_chance

    def may_read_low(self, year: int) -> BoolArray:
        """Whether each pole's strength might be low enough for a policy to act on."""
        return self._bounds.years_sound <= year - self._window.years.start

    def may_fall_at(self, log_gust: FloatArray, deviate: FloatArray, index: Index = slice(None)) -> BoolArray:
        """Whether each of these poles might break at its square-on gust, given this year's draws of strength."""
        least, most_dispersion = self._bounds.least_log_failure_gust, self._bounds.most_dispersion
        assert least is not None
        if most_dispersion is None:
            return log_gust > least[index]
        return log_gust > least[index] + most_dispersion[index] * np.minimum(deviate[index], 0)

    def _bound(self, index: Index) -> None:
        """Give these poles bounds of their own."""
        stock, window = self._drawn.stock, self._window
        at_end = stock.own_strength(index, window.years[-1])
        own = window.bounds(stock.design[index], stock.future_of(index), at_end, self._drawn.deviate[index])
        self._bounds.put(index, own)

    def _bound_by(self, stand_ins: StandIns) -> None:
        """Give each pole its stand-in's bounds, or its own if it has been renewed or treated."""
        window = self._window
        as_drawn, self._when_new = stand_ins.as_drawn(window), stand_ins.when_new(window)

        def hand_out(part: slice) -> None:
            if window.years.start == window.fleet.years[0]:
                self._cell[part] = stand_ins.cells(part)
            self._bounds.look_up(part, as_drawn, self._cell[part].astype(np.int64))

        on_each(hand_out, (block.part for block in self._drawn.numbers.blocks))
        altered = self._drawn.stock.renewed_or_treated()
        on_each(self._bound, (altered[part] for part in chunks(len(altered))))
