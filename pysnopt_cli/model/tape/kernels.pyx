"""Building a graph of expressions, planning its derivatives, and running the plans."""

from heapq import heappop, heappush

import numpy as np

cimport cython
from libc.stdint cimport INT32_MAX, uint64_t
from libc.stdlib cimport free, getenv, malloc, strtod
from libc.string cimport memcmp, memcpy, memset

from pysnopt_cli.model.numeric cimport state_t

from pysnopt_cli.model.tape.graph import Graph, Plan, TooDenseError

include "imports.pxi"
include "calls.pxi"
include "builder.pxi"
include "marking.pxi"
include "gradients.pxi"
include "hessians.pxi"
include "machine.pxi"
