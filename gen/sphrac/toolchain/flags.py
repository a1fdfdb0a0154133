"""The compilers and their flags, for sphrac's own builds and for the generated Makefile alike."""

COMPILERS = ("gcc", "clang", "cc")
"""Where CC is not set, the first of these that can link OpenMP is used."""

_COMMON = "-std=c11 -D_GNU_SOURCE -O2 -fopenmp -fno-math-errno -Wall -Wextra -I. -Iruntime"
_AVX2 = "-mavx2 -mfma"
_AVX512 = "-mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma"

# For kernels*.c, by compiler family and instruction set. The other files stay within the
# architecture's baseline, so that a solver can start on any CPU and say what that CPU lacks.
_KERNEL = {
    "clang": {
        "avx512": f"-ffp-contract=fast {_AVX512}",
        "avx2": f"-ffp-contract=fast {_AVX2}",
        "neon": "-ffp-contract=fast",
        "scalar": "-ffp-contract=fast -fno-tree-vectorize -fno-slp-vectorize",
    },
    "gcc": {
        "avx512": f"-ffp-contract=fast {_AVX512} -fschedule-insns -fsched-pressure",
        "avx2": f"-ffp-contract=fast {_AVX2}",
        "neon": "-ffp-contract=fast",
        "scalar": "-ffp-contract=fast -fno-tree-vectorize",
    },
}

FAMILIES = tuple(_KERNEL)
PLAIN = ("-ffp-contract=off",)

LEVELS = {"light": "-O1", "idle": "-O0"}
"""Added for the units whose names begin so: code that takes little of a run's time, and code that
is linked but has no work in this case. Optimising them would delay the first run."""


def common(precision: str) -> list[str]:
    """Flags for every file."""
    return _COMMON.split() + (["-DSPH_SINGLE"] if precision == "single" else [])


def kernel(family: str, isa: str) -> list[str]:
    """Flags that kernels*.c get in place of `PLAIN`."""
    # Above its own limit gcc copies a Point as a block, and does not keep its members in registers.
    whole = ["--param=sra-max-scalarization-size-Ospeed=8192"] if family == "gcc" else []
    return _KERNEL[family][isa].split() + whole
