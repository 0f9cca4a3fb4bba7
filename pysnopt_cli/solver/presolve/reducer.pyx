"""The reductions of presolve, each in an included file with its undo. `reduce.py` orders them."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from pysnopt_cli.model.numeric cimport AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, index_t, state_t
from pysnopt_cli.solver.linalg.kernels cimport Arena

# What the reductions work on
include "ranges.pxi"
include "matrix.pxi"
include "activity.pxi"
include "history.pxi"
include "model.pxi"

# The changes to the model, each with its undo
include "removal.pxi"
include "tie.pxi"
include "merge.pxi"
include "forcing.pxi"
include "substitution.pxi"

# The searches for changes to make
include "rules.pxi"
include "implied.pxi"
include "parallel.pxi"
include "dependent.pxi"


def apply_local_rules(Model model):
    wake(model, model.columns, model.variables)  # rows first: they are cheaper, and fix columns
    wake(model, 0, model.columns)
    reduce_queued(model)


def substitute_free_columns(Model model, growth_limits):
    cdef Arena arena = Arena()
    cdef index_t* candidates = arena.indices(model.columns)
    cdef index_t column, most_growth, k, waiting, count = model.columns
    for column in range(count):
        candidates[column] = column
    for most_growth in growth_limits:
        waiting = 0
        for k in range(count):
            column = candidates[k]
            if model.status[column].curved:
                continue
            if model.status[column].alive and is_implied_free(model, column):
                substitute_free(model, column, most_growth)
                reduce_queued(model)
                candidates[waiting] = column
                waiting += 1
        count = waiting


def propagate_bounds(Model model):
    cdef Propagation work = Propagation(model.variables)
    reduce_by_primal_bounds(model, work)
    reduce_by_dual_bounds(model, work)
    reduce_queued(model)


def merge_parallel_lines(Model model):
    reduce_parallel(model, model.columns, model.variables)
    reduce_parallel(model, 0, model.columns)
    reduce_queued(model)


def remove_dependent_equations(Model model):
    drop_dependent_equations(model)
    reduce_queued(model)


def fixed_values(Model model):
    values = np.zeros(model.columns)
    cdef double[::1] value = values
    cdef const Step* step = model.history.steps
    cdef Py_ssize_t k
    for k in range(model.history.step_count):
        if step[k].undo == undo_fix_column:
            value[step[k].variable] = step[k].number
    return values


def count_reductions(Model model):
    return model.counts


def extract(Model model):
    cdef index_t variable, place, count = 0, columns = 0, elements = 0
    kept_array = np.empty(model.remaining, np.int32)
    cdef index_t[::1] kept = kept_array
    cdef index_t* renamed = model.queue  # which is idle by now
    for variable in range(model.variables):
        if model.status[variable].alive:
            kept[count] = variable
            renamed[variable] = count - columns
            count += 1
            if variable < model.columns:
                columns += 1
                elements += model.lines[variable].length
    arrays = (
        np.zeros(columns + 1, np.int32), np.empty(elements, np.int32), np.empty(elements),
        np.empty(count), np.empty(count), np.empty(columns),
    )
    cdef index_t[::1] start = arrays[0], index = arrays[1]
    cdef double[::1] value = arrays[2], lower = arrays[3], upper = arrays[4], cost = arrays[5]
    cdef Line line
    for variable in range(count):
        lower[variable] = model.bounds[kept[variable]].at[AT_LOWER]
        upper[variable] = model.bounds[kept[variable]].at[AT_UPPER]
    for variable in range(columns):
        line = model.lines[kept[variable]]
        cost[variable] = model.cost[kept[variable]]
        start[variable + 1] = start[variable] + line.length
        for place in range(line.length):
            index[start[variable] + place] = renamed[line.entries[place].index]
            value[start[variable] + place] = line.entries[place].value
    return (kept_array, *arrays, model.constant)
