#!/bin/sh
# sbatch slurm.sh SPEC FOLDER
#
# Submit it again to continue a run that the time limit has stopped.
# Use one rank for each NUMA node, and a thread for each of its cores.
#SBATCH --job-name=sphrac
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=32
#SBATCH --time=04:00:00
# Write a checkpoint and stop, ten minutes before the limit.
#SBATCH --signal=USR2@600

set -eu
spec=${1:?give the spec} out=${2:?give the output folder}

# Load the site's modules for a C compiler, HDF5 and MPI here.

# Built on a compute node, the solver gets that node's instruction set.
sphrac build --mpi --out "$out" -- "$spec"

resume=
if [ -e "$out/checkpoint.h5" ]; then resume=--resume; fi
export OMP_NUM_THREADS="$SLURM_CPUS_PER_TASK" OMP_PROC_BIND=close OMP_PLACES=cores
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" "$out/src/solver" $resume
