"""Carries one sample of poles through the years: the policy's work, then the wind."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from polewright.arrays import BoolArray, FloatArray, IntArray, chunks, few_positions, read_only
from polewright.config.costs import Costs
from polewright.engine import work
from polewright.engine.ledger import BY_CAUSE, COST_OF, Ledger, material_costs
from polewright.engine.sequential.bounds import BoundBroken
from polewright.engine.sequential.random_numbers import Stream
from polewright.engine.sequential.sample import Sample
from polewright.engine.sequential.screen import Screen
from polewright.engine.sequential.strikes import Year
from polewright.engine.sequential.yearly_draws import YearlyDraws
from polewright.engine.stock import StockView
from polewright.interfaces.network import Damage, Grid
from polewright.interfaces.policy import Policy
from polewright.parallel.spare_cores import SpareCores
from polewright.physics.decay import Strength
from polewright.physics.failure import Resistance

VULNERABILITY_SAMPLE = 8192
"""About how many of a block's poles stand for it in the vulnerability curve."""


@dataclass(frozen=True)
class SequentialTask:
    """One sample under one case's policies and costs."""

    sample: Sample
    policies: Sequence[Policy]
    costs: Costs
    grid: Grid | None
    screened: bool

    @property
    def pole_years(self) -> int:
        """Its size, by which the workers choose between threads and processes."""
        return len(self.sample) * len(self.sample.fleet.calendar)

    def __call__(self) -> Ledger:
        with SpareCores() as spare_cores:
            try:
                return _Run(self, spare_cores, screened=self.screened).through_the_years()
            except BoundBroken:
                return _Run(self, spare_cores, screened=False).through_the_years()


class _Run:
    material_cost: FloatArray
    """[design], money."""

    def __init__(self, task: SequentialTask, spare_cores: SpareCores, screened: bool) -> None:
        self.task, sample = task, task.sample
        self.keeps_strength = sample.study.strength == "kept"
        self.poles, self.replicates, self.count = len(sample.poles), len(sample.replicates), len(sample)
        self.drawn = sample.drawn(task.policies, spare_cores)
        self.stock, self.fleet, self.numbers = self.drawn.stock, self.drawn.stock.fleet, self.drawn.numbers
        self.acts_below = max(policy.acts_below for policy in task.policies)
        self.screen = Screen(self.drawn, self.keeps_strength, self.acts_below) if screened else None
        years = len(self.fleet.calendar)
        self.own_draws = YearlyDraws(self.numbers, self.screen, years) if self.drawn.storms is None else None
        self.material_cost = material_costs(self.fleet, task.costs, task.policies[0])
        self.ledger = Ledger.blank(sample.replicates.start, self.replicates, years)

    def through_the_years(self) -> Ledger:
        last_to_enter = self.drawn.cohorts.installed.max()
        for elapsed, year in enumerate(self.fleet.calendar.tolist()):
            standing = self.stock.installed <= year if year < last_to_enter else None
            if self.screen:
                self.screen.start_year(year)
            self.maintain(year, standing)
            if self.screen:
                self.screen.catch_up()
            if year == (self.task.sample.study.vulnerability_year or self.fleet.years[1]):
                self.observe(year)
            self.blow(year, standing)
            self.ledger.yearly["poles"][:, elapsed] = self.poles if standing is None else standing[: self.poles].sum()
        return self.ledger

    def tally(self, name: str, year: int, index: IntArray, amounts: FloatArray | None = None) -> None:
        """Add these poles, or an amount for each, to their replicates' entries."""
        entry = self.ledger.entry(name)[:, year - self.fleet.years[0]]
        if self.replicates == 1:
            entry += len(index) if amounts is None else amounts.sum()
        elif len(index):
            entry += np.bincount(self.drawn.replicate[index], amounts, self.replicates)

    def tally_flagged(self, name: str, year: int, flags: BoolArray) -> None:
        """As `tally`, given a flag for every pole."""
        by_replicate = flags.reshape(self.replicates, self.poles)
        # NumPy counts many times as fast with no axis.
        counts = np.count_nonzero(by_replicate, axis=1 if self.replicates > 1 else None)
        self.ledger.entry(name)[:, year - self.fleet.years[0]] += counts

    def maintain(self, year: int, standing: BoolArray | None) -> None:
        state = StockView(self.stock, year, slice(None))
        due = work.due(self.stock, state, self.count, standing)
        if self.screen and work.follows_low_readings(self.stock, year):
            done = self.work_on_the_doubtful(few_positions(due & self.screen.may_read_low(year)), year)
        else:
            done = self.work_on_all(state, np.flatnonzero(due), standing)
        self.tally_flagged("inspected", year, due)
        self.tally("reinforced", year, done.reinforced)
        self.tally("treated", year, done.treated)
        self.renew(done.condemned, year, "condemned", Stream.QUANTILE, Stream.STRENGTH)
        self.renew(done.replaced, year, "replaced", Stream.QUANTILE, Stream.STRENGTH)
        done.maintain(self.stock, year)

    def work_on_the_doubtful(self, doubtful: IntArray, year: int) -> work.Work:
        """The policies are asked only about these inspected poles, since they would leave all others alone."""
        if not len(doubtful):
            return work.NO_WORK
        measured = read_only(self.strength(doubtful, year).remaining)
        return work.decided(self.stock, StockView(self.stock, year, doubtful), measured, None).among(doubtful)

    def work_on_all(self, state: StockView, inspected: IntArray, standing: BoolArray | None) -> work.Work:
        strength = self.strength_to_read(inspected, state.year)
        chance = partial(self.numbers.addressed, Stream.READING, state.year, inspected)
        measured = work.readings(self.stock, state.year, self.count, inspected, strength, chance)
        return work.decided(self.stock, state, measured, standing)

    def strength_to_read(self, inspected: IntArray, year: int) -> FloatArray:
        """Their remaining strength, or the screen's bound where that is too high for any policy to act on."""
        strength = self.screen.least_strength(inspected) if self.screen else np.full(len(inspected), -np.inf)
        doubtful = np.flatnonzero(strength <= self.acts_below)
        for rows in (doubtful[part] for part in chunks(len(doubtful))):
            strength[rows] = self.strength(inspected[rows], year).remaining
        return strength

    def strength(self, index: IntArray, year: int) -> Strength:
        strength = self.stock.strength(index, year)
        if self.screen and (strength.remaining < self.screen.least_strength(index)).any():
            raise BoundBroken
        return strength

    def resistance(self, index: IntArray, year: int) -> Resistance:
        return self.fleet.resistance(self.stock.design[index], self.strength(index, year))

    def renew(self, index: IntArray, year: int, reason: str, quantile: Stream, strength: Stream) -> None:
        """Replace these poles with new ones, whose decay and strength are drawn from these streams."""
        from scipy.special import ndtri

        if not len(index):
            return
        self.tally(reason, year, index)
        self.tally(COST_OF[reason], year, index, self.material_cost[self.stock.design[index]])
        self.stock.renew(index, self.numbers.addressed(quantile, year, index), year)
        if self.keeps_strength:
            self.drawn.deviate[index] = ndtri(self.numbers.addressed(strength, year, index))
        if self.screen:
            self.screen.renewed(index)

    def blow(self, year: int, standing: BoolArray | None) -> None:
        """Fell poles with this year's storms and other events, count the outages, and replace the poles."""
        sample = self.task.sample
        losses = Year(sample, self.drawn, self.screen, self.own_draws, year, standing, self.resistance).losses()

        def fallen(load: float) -> FloatArray:
            down = np.zeros(self.count)
            down[losses.in_the_wind(load)] = 1
            return down.reshape(self.replicates, self.poles).T

        if self.task.grid:
            for name, values in self.task.grid.outages(Damage(fallen)).items():
                self.ledger.entry(name)[:, year - self.fleet.years[0]] = values
        for number, cause in enumerate(self.fleet.designs.modes.causes):
            self.tally(BY_CAUSE + cause, year, losses.fallen[losses.cause == number])
        self.renew(losses.fallen, year, "failures", Stream.QUANTILE_AFTER_FAILURE, Stream.STRENGTH_AFTER_FAILURE)

    def observe(self, year: int) -> None:
        for block in self.numbers.blocks:
            stride = block.count // VULNERABILITY_SAMPLE | 1  # odd, so as not to fall in step with the cycle
            index = np.arange(block.part.start, block.part.stop, stride)
            index = index[self.stock.installed[index] <= year]
            resistance = self.fleet.resistance(self.stock.design[index], self.stock.strength(index, year))
            if self.keeps_strength:
                resistance = resistance.drawn(self.drawn.deviate[index])
            self.ledger.record_vulnerability(resistance, np.full(len(index), float(stride)))
