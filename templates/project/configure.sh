#!/bin/sh
# Finds a C compiler with OpenMP, HDF5 and, with MPI=1, MPI. Each candidate has to link a program.
#
#     sh configure.sh COMPILER...      the compilers to try, in order, when CC is not set
#
# Reads CC, CFLAGS, LDFLAGS, HDF5_ROOT, CONDA_PREFIX, MPI and MPICC. Prints lines "NAME = value",
# where commands and flags are quoted for the shell.
# Exit status: 3 no compiler, 4 no HDF5, 5 no MPI.

set -f
work=$(mktemp -d) || exit 1
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM
: >"$work/log"

# fail STATUS LINE...: stop with these lines and the compiler's last complaint.
fail() {
    status=$1
    shift
    printf '%s\n' "$@" >&2
    head -n 6 "$work/log" | sed 's/^/    | /' >&2
    exit "$status"
}

has() { command -v "$1" >/dev/null 2>&1; }

quote() {
    case $1 in
    *[!A-Za-z0-9_./,=+:-]*) printf "'%s'" "$(printf '%s' "$1" | sed "s/'/'\\\\''/g")" ;;
    *) printf '%s' "$1" ;;
    esac
}

# links PROGRAM WORD...: does $work/PROGRAM.c link with these flags? Sets $includes and $libs.
# Headers count as system headers, and a library outside the system's folders gets an rpath.
# shellcheck disable=SC2034
links() {
    program=$1 includes='' libs=''
    shift
    for word; do
        case $word in
        -I/usr/include) ;;
        -I*) includes="$includes -isystem $(quote "${word#-I}")" ;;
        -L/usr/lib | -L/usr/lib64 | -L/usr/lib/*-linux-*) libs="$libs $(quote "$word")" ;;
        -L*) libs="$libs $(quote "$word") -Xlinker -rpath -Xlinker $(quote "${word#-L}")" ;;
        -l* | -pthread | *.a | *.so) libs="$libs $(quote "$word")" ;;
        esac
    done
    (eval "$cc -fopenmp $includes $CFLAGS \"\$work/\$program.c\" -o \"\$work/\$program\" \
        $LDFLAGS $libs -lm") >"$work/log" 2>&1
}

# header NAME: the path of a header that $work/$program.c includes.
header() {
    eval "$cc $includes $CFLAGS -E \"\$work/\$program.c\"" 2>/dev/null |
        sed -n "s|^# [0-9]* \"\(.*/$1\)\".*|\1|p" | head -n 1
}

# The compiler

cat >"$work/openmp.c" <<'END'
#include <omp.h>
int main(void) { return omp_get_max_threads() < 1; }
END

find_compiler() {
    for cc; do
        if [ -n "$CC" ] || has "$cc"; then links openmp && return; fi
    done
    return 1
}

install_compiler="  Debian, Ubuntu: apt install gcc libc6-dev, or clang libomp-dev
  Fedora: dnf install gcc, or clang libomp-devel
  conda: conda install -c conda-forge c-compiler"
if [ -n "$CC" ]; then
    find_compiler "$CC" ||
        fail 3 "the compiler $CC cannot link a program with OpenMP. Check CC, CFLAGS and LDFLAGS." \
            "$install_compiler"
else
    find_compiler "$@" ||
        fail 3 "no C compiler with OpenMP was found (tried: $*). Set CC, or install one." \
            "$install_compiler"
fi

family=gcc
eval "$cc -dM -E -x c /dev/null" 2>/dev/null | grep -q __clang__ && family=clang
printf '%s = %s\n' COMPILER "$cc" FAMILY "$family" \
    VERSION "$(eval "LC_ALL=C $cc --version" | head -n 1)" TARGET "$(eval "$cc -dumpmachine")"

# HDF5

cat >"$work/hdf5.c" <<'END'
#include <hdf5.h>
int main(void) { return H5open() < 0; }
END

hdf5_under() {
    [ -n "$1" ] && [ -f "$1/include/hdf5.h" ] || return 1
    for folder in "$1/lib64" "$1/lib"; do
        for suffix in so dylib; do
            [ -e "$folder/libhdf5.$suffix" ] && links hdf5 "-I$1/include" "-L$folder" -lhdf5 &&
                return
        done
        [ -e "$folder/libhdf5.a" ] || continue
        for filters in '' -lz '-lsz -lz'; do
            # shellcheck disable=SC2086
            links hdf5 "-I$1/include" "$folder/libhdf5.a" $filters -ldl && return
        done
    done
    return 1
}

hdf5_from_pkg_config() {
    for package in hdf5-serial hdf5; do
        words=$(pkg-config --cflags --libs $package 2>/dev/null) && eval "links hdf5 $words" &&
            return
    done
    return 1
}

hdf5_from_h5cc() {
    has h5cc || return 1
    # shellcheck disable=SC2046
    hdf5_under "$(dirname "$(dirname "$(command -v h5cc)")")" ||
        links hdf5 $(cd "$work" && h5cc -shlib -show 2>/dev/null)
}

if [ -n "$HDF5_ROOT" ]; then
    root=$(cd "$HDF5_ROOT" 2>/dev/null && pwd)
    hdf5_under "$root" ||
        fail 4 "HDF5_ROOT is $HDF5_ROOT, which has no usable include/hdf5.h and lib/libhdf5."
else
    hdf5_from_pkg_config || hdf5_from_h5cc || hdf5_under "$CONDA_PREFIX" || links hdf5 -lhdf5 ||
        fail 4 "the HDF5 library and its headers were not found. Set HDF5_ROOT, or install them." \
            "  Debian, Ubuntu: apt install libhdf5-dev" \
            "  Fedora: dnf install hdf5-devel" \
            "  conda: conda install -c conda-forge hdf5" \
            "  a cluster: module load hdf5"
fi
printf '%s = %s\n' HDF5_CFLAGS "${includes# }" HDF5_LIBS "${libs# }" \
    HDF5_HEADER "$(header H5pubconf.h)"

# MPI: only the wrapper's flags are taken, so that the compiler stays the same.

[ "$MPI" = 1 ] || exit 0
cat >"$work/mpi.c" <<'END'
#include <mpi.h>
int main(int argc, char **argv) { return MPI_Init(&argc, &argv); }
END
# shellcheck disable=SC2086
{ words=$("${MPICC:-mpicc}" -show 2>/dev/null) && links mpi $words; } ||
    fail 5 "MPI was not found (no working ${MPICC:-mpicc}). Set MPICC, or install Open MPI." \
        "  Debian, Ubuntu: apt install libopenmpi-dev openmpi-bin" \
        "  Fedora: dnf install openmpi-devel, then module load mpi" \
        "  conda: conda install -c conda-forge openmpi" \
        "  a cluster: module load openmpi"
printf '%s = %s\n' MPI_CFLAGS "-DSPH_MPI$includes" MPI_LIBS "${libs# }" MPI_HEADER "$(header mpi.h)"
