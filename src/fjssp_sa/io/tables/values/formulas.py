"""Reading a column of numbers at once. In 1:30:15, 12.5 min or 1,250 the value is a weighted sum of the runs of digits.

So the parser of single cells is asked about a few texts of each common pattern, and its answers give the weights.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Cell
from fjssp_sa.io.tables.values.numbers import Notation, Rationals
from fjssp_sa.io.tables.values.patterns import RUN, filled
from fjssp_sa.io.tables.values.table import Column
from fjssp_sa.model.values.ticks import MAX_DECIMALS, Exact, Indices

Remark = TypeVar("Remark", bound=Hashable)  # what a cell says besides its number, such as a unit

_COMMON = 16  # cells of one pattern, from which on a formula saves time
_MOST_DIGITS = 15  # a longer number is taken for a printed float, and rounded
_EXPONENT = re.compile("0\\.?e[+\\-−]?0", re.IGNORECASE)


class _Formula(NamedTuple):
    cells: NDArray[np.intp]
    runs: list[NDArray[np.int64]]  # by run and cell, less the first cell's
    weights: list[Exact]  # by run
    largest: Exact


def read_numbers(
    column: Column, notation: Notation, parse: Callable[[Cell], tuple[Exact, Remark]]
) -> tuple[Rationals, list[Remark], Indices]:
    """By distinct cell, the numbers. Then the distinct remarks, and each cell's."""
    of_cell = column.patterns.of_text
    by_pattern, counts = np.argsort(of_cell, kind="stable"), np.bincount(of_cell)
    ends = np.cumsum(counts)
    with notation.unheard():
        found = [
            _formula(column, by_pattern[ends[pattern] - counts[pattern] : ends[pattern]], parse)
            for pattern in np.flatnonzero(counts >= _COMMON)
        ]
    values, remarks, of_cell = _evaluate(column, parse, [formula for formula in found if formula])
    return _evaluate(column, parse, []) if values.rounded and any(found) else (values, remarks, of_cell)


def _formula(column: Column, cells: NDArray[np.intp], parse: Callable[[Cell], tuple[Exact, Remark]]) -> _Formula | None:
    """None unless it also holds at the least and the greatest numbers that the cells have, and so for all between."""
    pattern = column.patterns.distinct[column.patterns.of_text[cells[0]]]
    widths = list(map(len, RUN.findall(pattern)))
    if not 0 < sum(widths) <= _MOST_DIGITS or max(widths) > MAX_DECIMALS or _EXPONENT.search(pattern):
        return None
    runs = [column.patterns.numbers(run + 1, cells) for run in range(len(widths))]
    ones = [int("1" * width) for width in widths]
    steps = [[one + (run == raised) for run, one in enumerate(ones)] for raised in range(len(ones))]
    checks = [[int(pick(run)) for run in runs] for pick in (np.min, np.max, operator.itemgetter(0))]
    try:
        answers = [parse(filled(pattern, numbers)) for numbers in (ones, *steps, *checks[:2])]
        answers.append(parse(column.cells[cells[0]]))
    except InputError:
        return None
    base, *values = (value for value, _ in answers)
    weights = [value - base for value in values[: len(steps)]]
    expected = [base + sum(map(operator.mul, weights, map(operator.sub, numbers, ones))) for numbers in checks]
    if values[len(steps) :] != expected or len({remark for _, remark in answers}) > 1:
        return None
    return _Formula(cells, [run - run[0] for run in runs], weights, max(map(abs, expected)))


def _evaluate(
    column: Column, parse: Callable[[Cell], tuple[Exact, Remark]], formulas: list[_Formula]
) -> tuple[Rationals, list[Remark], Indices]:
    """A cell with a formula is the first of its pattern, plus a difference. All others are parsed."""
    model = np.arange(len(column.cells))
    for formula in formulas:
        model[formula.cells] = formula.cells[0]
    is_parsed = model == np.arange(len(model))
    parsed, model = column.with_codes(np.flatnonzero(is_parsed)).read(parse), (np.cumsum(is_parsed) - 1)[model]
    constants = [number for formula in formulas for number in (formula.largest, *formula.weights)]
    known = Rationals.of([*(value for value, _ in parsed), *constants])  # over one denominator, which all fit
    values = known.take(model)
    for formula in formulas if not known.rounded else ():
        weights = (int(weight * known.denominator) for weight in formula.weights)
        values.numerators[formula.cells] += sum(map(operator.mul, formula.runs, weights))
    remarks = list(dict.fromkeys(remark for _, remark in parsed))
    of_parsed = np.array([remarks.index(remark) for _, remark in parsed], np.int32)
    return values if known.rounded else values.reduced(), remarks, of_parsed[model]
