"""Poles as new, with all that decides how they decay and fail."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from polewright.arrays import FloatArray, Index, IntArray, gathered
from polewright.interfaces.poles import Poles, joined
from polewright.physics.modes import FailureModes


@dataclass(frozen=True)
class Designs:
    """A design is one row of an inventory, or a pool of rows that behave alike. The last axis is always the design."""

    poles: Poles
    modes: FailureModes
    log_failure_gust: FloatArray
    """[limit state, design], ln(m/s): the median 3-s gust, square to the line, that fells the pole as new."""
    dispersion: FloatArray
    """[limit state, design], no unit: the standard deviation of that logarithm."""
    direction_shift: FloatArray
    """[direction, design], no unit: added to a log gust from there, it gives the square-on one with the same load."""
    direction_weight: FloatArray
    """[direction, design], share of its hazard's storms."""
    susceptibility: FloatArray
    """[cause other than wind, design], 0 to 1."""
    event_profile: IntArray
    """[event cause, design], index: the poles of one profile differ in their loads only by an offset."""
    event_offset: FloatArray
    """[event cause, design], no unit: added to its profile's log gusts."""
    decay_model: IntArray
    """[design], index: which of the study's decay models acts on the pole."""
    site: IntArray
    """[design], index: which site of the fleet's wind it stands at."""

    def __len__(self) -> int:
        return len(self.site)

    def take(self, index: Index) -> Designs:
        arrays = {name: gathered(getattr(self, name), index) for name in _ARRAYS}
        return Designs(self.poles.take(index), self.modes, **arrays)

    def followed_by(self, other: Designs) -> Designs:
        arrays = {name: np.concatenate([getattr(self, name), getattr(other, name)], axis=-1) for name in _ARRAYS}
        return Designs(joined([self.poles, other.poles]), self.modes, **arrays)

    @cached_property
    def most_direction_shift(self) -> float:
        """That of the worst direction for any design."""
        return float(self.direction_shift.max())

    @property
    def weakest(self) -> tuple[FloatArray, FloatArray]:
        """The log failure gust and the dispersion of the limit state that governs each design as new."""
        if len(self.log_failure_gust) == 1:
            return self.log_failure_gust[0], self.dispersion[0]
        state, design = self.log_failure_gust.argmin(axis=0), np.arange(len(self))
        return self.log_failure_gust[state, design], self.dispersion[state, design]


_ARRAYS = [field.name for field in fields(Designs) if field.name not in ("poles", "modes")]
