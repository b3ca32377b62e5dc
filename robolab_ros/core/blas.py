"""The arrays here are small: a pool of BLAS threads would only spin, and slow the start."""

import os


def limit_blas_threads() -> None:
    """It has an effect only before NumPy is imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
