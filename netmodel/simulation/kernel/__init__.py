"""The compiled event loop. Importing any module here loads numba."""
