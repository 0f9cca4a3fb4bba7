# The quasi-Newton update of many small dense blocks (Griewank and Toint, Numer. Math. 39, 1982).


def update_blocks(
    const Py_ssize_t[::1] start, const Py_ssize_t[::1] members, double[::1] values,
    const double[::1] step, const double[::1] residual, double least_cosine,
):
    cdef Py_ssize_t block, i, j, size, offset = 0
    cdef const Py_ssize_t* member
    cdef double ss, rs, rr, ri, si, factor
    for block in range(start.shape[0] - 1):
        member, size = &members[start[block]], start[block + 1] - start[block]
        ss = rs = rr = 0
        for i in range(size):
            ss += step[member[i]] * step[member[i]]
            rs += residual[member[i]] * step[member[i]]
            rr += residual[member[i]] * residual[member[i]]
        for i in range(size if ss > 0 and rr > 0 else 0):
            ri, si = residual[member[i]], step[member[i]]
            if rs * rs > least_cosine * least_cosine * ss * rr:
                for j in range(size):
                    values[offset + i * size + j] += ri * residual[member[j]] / rs
            else:
                factor = (ri - si * rs / ss) / ss
                for j in range(size):
                    values[offset + i * size + j] += (
                        factor * step[member[j]] + si / ss * residual[member[j]]
                    )
        offset += size * size
