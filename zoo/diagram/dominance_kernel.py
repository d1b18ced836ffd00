"""Sums over quadrants, by a Fenwick tree. `runtime.jit` has the rules of a kernel file."""

from zoo.runtime.arrays import Integers


def sum_lower_ranks(ranks: Integers, weights: Integers, tree: Integers) -> None:
    """In turn, add each weight at its rank; a zero weight gets the sum at lower ranks instead."""
    for index in range(len(ranks)):
        if weights[index]:
            node = ranks[index] + 1
            while node < len(tree):
                tree[node] += weights[index]
                node += node & -node
        else:
            node = ranks[index]
            while node > 0:
                weights[index] += tree[node]
                node &= node - 1
