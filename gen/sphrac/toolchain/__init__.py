"""From C sources to a solver: the processor, the compiler and libraries, the flags, the cache."""
