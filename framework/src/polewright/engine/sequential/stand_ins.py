"""Where many poles share a row, a table of stand-ins bounds them all.

Poles of one row and future, which make a kind, differ only in their quantile of decay and their drawn strength. Both
are cut into bins. The stand-in for a cell has the worst of each, so it is no stronger than any pole in the cell.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from polewright.arrays import FloatArray, Index, IntArray
from polewright.engine.cohorts import Cohorts
from polewright.engine.probes import recovers
from polewright.engine.sequential.bounds import BoundBroken, Bounds, Window
from polewright.engine.sequential.sample import Drawn
from polewright.engine.stock import Stock
from polewright.physics.decay import Strength

DECAY_BINS, BINS_A_FACTOR_E = 48, 6
"""The bins narrow towards the fastest decay, where the risk is: each holds 15% of the poles that are left."""
STRENGTH_BINS, BINS_A_DEVIATION, LOWEST_EDGE = 24, 4, -4.0
"""In standard deviations. The first bin holds all that are weaker than its top, and the last all that are stronger."""
WEAKEST_DEVIATE = -40.0
"""Beyond any draw."""
YEARS_APART = 3
"""The stand-ins are looked at, and new ones set, in every third year of a window."""
FEWEST_POLES_A_KIND = 3000
"""Fewer are as quick to bound one by one."""


class StandIns:
    """A cell is a kind, a bin of decay and a bin of strength. A group is the cells that decay alike."""

    def __init__(self, drawn: Drawn, keeps_strength: bool) -> None:
        self._drawn, self._rows, self._futures = drawn, len(drawn.cohorts), _futures(drawn.stock)
        groups = np.indices((self._rows, self._futures, DECAY_BINS))
        self._row, self._future, decay_bin = groups.reshape(3, -1)  # each [group]
        self._quantile = _fastest_decay(decay_bin)
        self._deviates = _weakest_deviate(np.arange(STRENGTH_BINS if keeps_strength else 1))  # [bin of strength]

    @staticmethod
    def save_work(stock: Stock) -> bool:
        return len(stock.design) >= FEWEST_POLES_A_KIND * len(stock.fleet.designs) * _futures(stock)

    def cells(self, index: Index) -> IntArray:
        """[pole]: the cell of each of these poles as it stands."""
        stock = self._drawn.stock
        row = stock.design[index] % self._rows if stock.fleet.successors else stock.design[index]
        kind = row if self._futures == 1 else row * self._futures + stock.future_of(index)
        group = kind * DECAY_BINS + _decay_bin(stock.quantile[index])
        return group if len(self._deviates) == 1 else group * STRENGTH_BINS + _strength_bin(self._drawn.deviate[index])

    def as_drawn(self, window: Window) -> Bounds:
        """[cell]: the bounds of the poles that the study starts with, for as long as they are not treated."""
        years = np.array(window.years[::-YEARS_APART][::-1])
        group, year = self._in_each_of(years)
        stock = self._stock(group, self._row[group], self._drawn.cohorts.take(self._row[group]))
        by_year = _by_year(stock.own_strength(slice(None), year), years)
        bounds = self._bounds(window, self._row, by_year)
        sound_so_far = np.logical_and.accumulate(window.stays_sound(by_year.remaining))  # [year, group]
        years_sound = (sound_so_far * (years[:, None] + 1 - window.years.start)).max(axis=0).astype(np.int8)
        return replace(bounds, years_sound=years_sound.repeat(len(self._deviates)))

    def when_new(self, window: Window) -> Bounds:
        """[cell]: the bounds of the poles that are set in any year of the window."""
        years = np.array(window.years[::YEARS_APART])
        group, year = self._in_each_of(years)
        design = window.fleet.successor(self._row)
        stock = self._stock(group, design[group], Cohorts.unmeasured(np.ones(len(group)), year))
        return self._bounds(window, design, _by_year(stock.own_strength(slice(None), window.years[-1]), years))

    def _in_each_of(self, years: IntArray) -> tuple[IntArray, FloatArray]:
        """Every group in the first year, then every group in the second, and so on: the group, and the year."""
        groups = len(self._row)
        return np.tile(np.arange(groups), len(years)), years.repeat(groups).astype(np.float64)

    def _stock(self, group: IntArray, design: IntArray, cohorts: Cohorts) -> Stock:
        real = self._drawn.stock
        return Stock.of(
            real.fleet, real.policies, cohorts, design, self._quantile[group], future=self._future_of(group)
        )

    def _future_of(self, group: IntArray) -> IntArray | int:
        return self._future[group] if self._futures > 1 else 0

    def _bounds(self, window: Window, design: IntArray, by_year: Strength) -> Bounds:
        """[cell], from each group's design and the worst of its strengths, which are [year, group]."""
        remaining, cov = by_year.remaining.min(axis=0), None if by_year.cov is None else by_year.cov.max(axis=0)
        if recovers(remaining.reshape(-1, DECAY_BINS)):
            raise BoundBroken  # faster decay left a pole stronger, so a bin's top is not its worst
        group = np.arange(len(design)).repeat(len(self._deviates))
        of_cells = Strength(remaining[group], None if cov is None else cov[group])
        return window.bounds(design[group], self._future_of(group), of_cells, np.tile(self._deviates, len(design)))


def _futures(stock: Stock) -> int:
    return len(stock.fleet.futures.weights)


def _by_year(strength: Strength, years: IntArray) -> Strength:
    """As [year, group]."""
    shape = (len(years), -1)
    return Strength(strength.remaining.reshape(shape), None if strength.cov is None else strength.cov.reshape(shape))


def _decay_bin(quantile: FloatArray) -> IntArray:
    factors_of_e = -np.log(1 - quantile)
    return np.asarray(np.minimum(BINS_A_FACTOR_E * factors_of_e, DECAY_BINS - 1), np.int64)


def _fastest_decay(decay_bin: IntArray) -> FloatArray:
    """The quantile at the top of each bin."""
    return np.where(decay_bin < DECAY_BINS - 1, -np.expm1(-(decay_bin + 1) / BINS_A_FACTOR_E), 1.0)


def _strength_bin(deviate: FloatArray) -> IntArray:
    return ((deviate - LOWEST_EDGE) * BINS_A_DEVIATION).clip(0, STRENGTH_BINS - 1).astype(np.int64)


def _weakest_deviate(strength_bin: IntArray) -> FloatArray:
    """The deviate at the foot of each bin."""
    return np.where(strength_bin > 0, LOWEST_EDGE + strength_bin / BINS_A_DEVIATION, WEAKEST_DEVIATE)
