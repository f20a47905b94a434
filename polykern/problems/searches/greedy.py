"""The greedy choice for Knapsack on positive integers, where its exact methods start."""

from __future__ import annotations


def greedy_start(weights: list[int], profits: list[int], capacity: int) -> tuple[list[int], int, int, int]:
    """Return the items by falling profit per weight, how many of the first fit, and their two totals."""
    # Two different ratios differ by at least 1 / max(weights)², so these integers order them exactly.
    shift = 2 * max(weights).bit_length()
    order = sorted(range(len(weights)), key=lambda item: -((profits[item] << shift) // weights[item]))
    split = weight = profit = 0
    while split < len(order) and weight + weights[order[split]] <= capacity:
        weight, profit, split = weight + weights[order[split]], profit + profits[order[split]], split + 1
    return order, split, weight, profit
