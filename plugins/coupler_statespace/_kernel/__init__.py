"""The compiled Laplace approximation. Importing any module here loads numba."""
