"""The reader of the segments of a .nl file, text or binary."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, isfinite, isnan
from libc.stdint cimport INT32_MAX, int16_t, int64_t
from libc.string cimport memchr, memcpy

from pysnopt_cli.formats.mps.kernels cimport Word, is_blank, parse_number
from pysnopt_cli.model.numeric cimport index_t, state_t
from pysnopt_cli.model.tape cimport kernels as op
from pysnopt_cli.model.tape.kernels cimport (
    GraphBuilder,
    Term,
    append_index,
    append_real,
    bottom,
    reach,
)

from pysnopt_cli.formats.doubts import quoted

include "tokens.pxi"
include "expressions.pxi"
include "segments.pxi"
