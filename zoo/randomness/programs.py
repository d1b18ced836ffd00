"""From formulas to the instructions that a kernel runs."""

import itertools
from collections.abc import Sequence

import numpy as np

from zoo.model.formula import Formula
from zoo.randomness.formula_kernel import COPY, INSTRUCTION, NUMBER, OPERATIONS
from zoo.runtime.arrays import Integers, Records, offsets_of

Instructions = list[tuple[int, float]]


def instructions_of(formula: Formula, stack: Sequence[str] = ()) -> Instructions:
    """`stack` says which value of a name is at each place."""

    def named(name: str) -> Instructions:
        return [(COPY, stack.index(name))]

    def apply(name: str, *operands: Instructions) -> Instructions:
        return [*itertools.chain(*operands), (OPERATIONS.index(name), 0)]

    found: Instructions = formula.evaluated(named, lambda x: [(NUMBER, x)], apply)
    return found


def packed(programs: list[Instructions]) -> tuple[Records, Integers]:
    """All in one array, and where each starts in it."""
    lengths = np.array(list(map(len, programs)))
    return np.array([*itertools.chain(*programs)], INSTRUCTION), offsets_of(lengths)
