"""The compiled core. Kernels see arrays only, allocate nothing, and run without the interpreter's lock."""
