# Submits four tasks, cancels one in the middle of its share, and submits that one again.
set -euo pipefail
command=$1 script=$2

# The tasks find this on their PATH. It notes which process each one is.
mkdir bin
printf '#!/bin/sh\necho $$ >"pid-$SLURM_ARRAY_TASK_ID"\nexec "%s" "$@"\n' "$command" >bin/hertzian
chmod +x bin/hertzian
export PATH=$PWD/bin:$PATH

submit() { sbatch --parsable --array="$1" --output="$2-%a.log" "$script" scene.toml -o out --backend reference; }
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }
await() {
  until "${@:2}"; do
    [ $SECONDS -lt 600 ] || { tail ./*.log >&2; exit 1; }
    sleep "$1"
  done
}

job=$(submit 1-7:2 first)
# Task 5 is shard 2. It is frozen after its first chunk, so that it cannot finish before Slurm acts.
await 0.01 test -e out/f.zarr/H/c/2/0/0
kill -STOP "$(cat pid-5)"
scancel "${job}_5"
await 0.2 queue_is_empty
"$command" check scene.toml -o out --json >between.json

submit 5 again
await 0.2 queue_is_empty
