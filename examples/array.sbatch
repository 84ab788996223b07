#!/bin/sh
# Divides a sweep's frames, or a Zarr volume's chunks, among the tasks of a Slurm job array:
#
#     sbatch array.sbatch scene.toml -o out
#     sbatch --array=2 array.sbatch scene.toml -o out    # task 2 again, after it failed
#
# Flags before the script's name override those below: --array=0-99, --cpus-per-task=32, --gpus=1.
#SBATCH --job-name=hertzian
#SBATCH --array=0-3
#SBATCH --cpus-per-task=2
#SBATCH --output=hertzian-%A_%a.log

exec hertzian run --shard slurm --resume --threads "${SLURM_CPUS_PER_TASK:-1}" "$@"
