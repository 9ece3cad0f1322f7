"""The worst that poles can be in a window of years, from their strength at its end."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polewright.arrays import BoolArray, FloatArray, Index, IntArray
from polewright.engine.fleet_model import FleetModel
from polewright.engine.probes import SLIGHT_RECOVERY
from polewright.physics.decay import Strength
from polewright.physics.fleet_wind import storm_regimes, terms_of
from polewright.physics.hazard_curve import HazardCurve
from polewright.physics.year_wind import YearWind

MARGIN = 2 * SLIGHT_RECOVERY
"""A pole's strength may rise a little when its lifetime climate grows milder, so a bound allows for that much."""


class BoundBroken(Exception):
    """The decay model's strength does not fall with age and quantile, so the bounds cannot be trusted."""


@dataclass(frozen=True)
class Bounds:
    """Of some poles. What their study has no use for is None."""

    least_strength: NDArray[np.float32]
    """[pole], share of the strength as new. MARGIN is far more than its rounding."""
    years_sound: NDArray[np.int8]
    """[pole], years from the window's start in which it is sure to be too strong for any policy to act on."""
    least_log_failure_gust: FloatArray | None = None
    """[pole], ln(m/s). For poles that share their storms."""
    most_dispersion: FloatArray | None = None
    """[pole], no unit. For those of them whose strength is drawn afresh each year."""
    most_chance: FloatArray | None = None
    """[pole], probability of failure a year. For poles that meet storms of their own."""

    @cached_property
    def _arrays(self) -> dict[str, NDArray[Any]]:
        return {field.name: values for field in fields(self) if (values := getattr(self, field.name)) is not None}

    def room_for(self, count: int) -> Bounds:
        """Bounds of the same kinds, for so many poles, that are yet to be set."""
        return Bounds(**{name: np.zeros(count, values.dtype) for name, values in self._arrays.items()})

    def put(self, index: Index, bounds: Bounds) -> None:
        """Set those of these poles."""
        for name, values in self._arrays.items():
            values[index] = getattr(bounds, name)

    def look_up(self, index: Index, table: Bounds, row: IntArray) -> None:
        """Set those of these poles, each from its row of a table."""
        for name, values in self._arrays.items():
            if isinstance(index, slice):
                getattr(table, name).take(row, out=values[index], mode="wrap")  # the default mode copies `out`
            else:
                values[index] = getattr(table, name)[row]


@dataclass(frozen=True)
class Window:
    """Some years, and what is asked of the poles in them."""

    fleet: FleetModel
    years: range
    shares_storms: bool
    keeps_strength: bool
    acts_below: float
    """The highest of the policies'."""

    def bounds(self, design: IntArray, future: IntArray | int, weakest: Strength, deviate: FloatArray) -> Bounds:
        """Of poles that are never weaker than this in these years, and keep these deviates if they keep any."""
        least = weakest.remaining - MARGIN
        worst = self.fleet.resistance(design, Strength(least, weakest.cov))
        if self.keeps_strength:
            worst = worst.drawn(deviate) if weakest.cov is None else worst.drawn_at_worst(deviate)
        of_strength = least.astype(np.float32), self.stays_sound(weakest.remaining) * np.int8(len(self.years))
        if self.shares_storms:
            dispersion = None if self.keeps_strength else worst.dispersion.max(axis=0)
            return Bounds(*of_strength, worst.log_failure_gust.min(axis=0), dispersion)
        broken = worst.exceeded_by(self._worst_hazard, worst.designs.site[design], self._most_log_rise[future])
        chance = broken + self._most_struck + sum(worst.event_chances())
        # Below the median wind a wider scatter lowers the chance, but never by half.
        return Bounds(*of_strength, most_chance=chance * (1.01 if weakest.cov is None or self.keeps_strength else 2.0))

    def no_bounds(self) -> Bounds:
        """One pole's, which clear it of nothing."""
        of_strength = np.full(1, -np.inf, np.float32), np.zeros(1, np.int8)
        if self.shares_storms:
            return Bounds(*of_strength, np.full(1, -np.inf), None if self.keeps_strength else np.zeros(1))
        return Bounds(*of_strength, most_chance=np.full(1, np.inf))

    def stays_sound(self, remaining: FloatArray) -> BoolArray:
        """Whether no policy would have acted on a pole so far, if it has this strength now."""
        return remaining - MARGIN > self.acts_below

    @cached_property
    def _worst_hazard(self) -> HazardCurve:
        regimes = {regime for year in self.years for regime in storm_regimes(self.fleet.futures, year)[0]}
        return self.fleet.wind.curve(sorted(regimes))

    @cached_property
    def _most_log_rise(self) -> FloatArray:
        """[future], no unit: the most that the climate and the wind's direction add to a log gust."""
        of_climate = np.max([self.fleet.futures.log_wind_rise(year) for year in self.years], axis=0)
        return np.asarray(of_climate + self.fleet.all_designs.most_direction_shift)

    @cached_property
    def _most_struck(self) -> float:
        """The greatest yearly chance, at any site and in any future, of the causes that share the gust."""
        fleet = self.fleet
        if not fleet.designs.modes.gust_causes:
            return 0.0
        climates = {(1.0, regime, rise) for year in self.years for _, regime, rise in terms_of(fleet.futures, year)}
        winds = (YearWind.of(fleet.wind, fleet.designs.modes, (climate,)) for climate in climates)
        return max(float(wind.struck.sum(axis=0).max()) for wind in winds)
