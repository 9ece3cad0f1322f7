"""A pole that meets storms of its own draws one number a year, and fails if that is below its chance of failure."""

from __future__ import annotations

from functools import partial

import numpy as np

from polewright.arrays import FloatArray, IntArray, few_positions
from polewright.engine.sequential.random_numbers import Block, RandomNumbers
from polewright.engine.sequential.screen import Screen


class YearlyDraws:
    """They depend on nothing that happens, so spare cores draw next year's while this year is worked out.

    Those cores also hold each number against the screen's bound, which may change under them. So every pole whose
    bound has changed is held against it again once they have finished, and their timing decides nothing.
    """

    def __init__(self, numbers: RandomNumbers, screen: Screen | None, years: int) -> None:
        self._numbers, self._screen, self._years_left = numbers, screen, years
        self._uniform = np.empty(numbers.count)  # [pole], 0 to 1: used afresh each year
        self._uncleared = np.ones(numbers.count, bool)  # [pole], flag: the number is below its bound
        self._start_drawing()

    def next_year(self) -> tuple[IntArray, FloatArray]:
        """The poles that the screen does not clear, in rising order, and the number that each drew."""
        self._finish_drawing()
        if self._screen:
            for changed in self._screen.changed_since_last_asked():
                self._uncleared[changed] = self._uniform[changed] < self._screen.most_chance[changed]
        index = few_positions(self._uncleared)
        uniform = self._uniform[index]
        self._years_left -= 1
        if self._years_left:
            self._start_drawing()
        return index, uniform

    def _start_drawing(self) -> None:
        jobs = [partial(self._draw, block) for block in self._numbers.blocks]
        self._finish_drawing = self._numbers.spare_cores.start(jobs)

    def _draw(self, block: Block) -> None:
        uniform = block.rng.random(out=self._uniform[block.part])
        if self._screen:
            np.less(uniform, self._screen.most_chance[block.part], out=self._uncleared[block.part])
