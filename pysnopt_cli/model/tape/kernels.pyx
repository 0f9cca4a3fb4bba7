"""Building a graph of expressions, planning its derivatives, and running the plans."""

from heapq import heappop, heappush

import numpy as np

cimport cython
from libc.stdint cimport INT32_MAX
from libc.string cimport memcpy, memset

from pysnopt_cli.model.numeric cimport state_t

from pysnopt_cli.model.tape.graph import Graph, Plan, TooDenseError

include "builder.pxi"
include "marking.pxi"
include "gradients.pxi"
include "hessians.pxi"
include "machine.pxi"
