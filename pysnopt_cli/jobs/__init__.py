"""One job (read, solve, write), and batches of them."""

# BLAS gets one thread, so that runs repeat and batches scale. It also starts sooner.
THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
