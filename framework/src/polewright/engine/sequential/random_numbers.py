"""A sample's random numbers. Each block of poles has its own, so they do not depend on which blocks run together."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from polewright.arrays import FloatArray, IntArray
from polewright.engine.draws import addressed
from polewright.parallel.spare_cores import SpareCores

POLES, CLIMATE, STORMS = range(3)
"""Parts of a seed. The last two go with the replicate alone, so every block meets the same climate and storms."""


class Stream(IntEnum):
    """The streams of `addressed`. Their numbers are part of every stored result."""

    QUANTILE = 0
    STRENGTH = 1
    READING = 2
    QUANTILE_AFTER_FAILURE = 3
    STRENGTH_AFTER_FAILURE = 4
    FUTURE = 5
    PAST_TURN = 6
    QUANTILE_OF_SURVIVOR = 7
    BEARING = 8
    TAKEN = 9
    ORDER = 10


@dataclass(frozen=True)
class Block:
    """Some poles over some replicates, with the sources of their random numbers."""

    part: slice
    """Its positions in the sample."""
    key: int
    """For `addressed`."""
    rng: np.random.Generator
    """For what every pole draws."""

    @property
    def count(self) -> int:
        return int(self.part.stop - self.part.start)


@dataclass(frozen=True)
class RandomNumbers:
    """Every index is a position in the sample."""

    blocks: tuple[Block, ...]
    spare_cores: SpareCores

    @classmethod
    def of(
        cls, seed: int, poles_by_block: Sequence[range], replicates: range, spare_cores: SpareCores
    ) -> RandomNumbers:
        blocks, start = [], 0
        for poles in poles_by_block:
            seeds = np.random.SeedSequence([seed, POLES, poles.start, replicates.start])
            part = slice(start, start + len(poles) * len(replicates))
            key, rng = int(seeds.generate_state(1, np.uint64)[0]), np.random.Generator(np.random.SFC64(seeds))
            blocks.append(Block(part, key, rng))
            start = part.stop
        return cls(tuple(blocks), spare_cores)

    @property
    def count(self) -> int:
        """Poles times replicates."""
        return int(self.blocks[-1].part.stop)

    def start_drawing(self, method: Callable[..., object]) -> Callable[[], FloatArray]:
        """Start a number for each pole, by a method of NumPy's `Generator`.

        Gives a function that waits for them. Call it once, and before any more are started.
        """
        numbers = np.empty(self.count)
        finish = self.spare_cores.start([partial(method, block.rng, out=numbers[block.part]) for block in self.blocks])

        def finished() -> FloatArray:
            finish()
            return numbers

        return finished

    def addressed(
        self, stream: Stream, year: int, index: IntArray, *, which: IntArray | int = 0, of: int = 1
    ) -> FloatArray:
        """A number between 0 and 1 for each of these poles, whatever else is drawn.

        Where a pole has several in one stream and year, say `which` one `of` how many.
        """
        starts, keys = self._starts_and_keys
        block = starts[1:].searchsorted(index, side="right") if len(starts) > 1 else slice(1)
        within_block: IntArray = index - starts[block]
        return addressed(keys[block], stream, year, within_block * of + which)

    @cached_property
    def _starts_and_keys(self) -> tuple[IntArray, NDArray[np.uint64]]:
        starts, keys = zip(*((block.part.start, block.key) for block in self.blocks), strict=True)
        return np.array(starts), np.array(keys, np.uint64)

    def picked(self, year: int, cause: int, chance: float) -> tuple[IntArray, FloatArray]:
        """The poles that a small chance picks, in rising order, and for each a uniform number below that chance."""
        indices, uniforms = [], []
        for block in self.blocks:
            rng = np.random.default_rng([block.key, Stream.TAKEN, year, cause])
            within_block = rng.choice(block.count, rng.binomial(block.count, chance), replace=False)
            indices.append(block.part.start + np.sort(within_block))
            uniforms.append(chance * rng.random(len(indices[-1])))
        return np.concatenate(indices), np.concatenate(uniforms)
