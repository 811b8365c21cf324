#!/bin/bash
#SBATCH --job-name=busy-birbs
#SBATCH --array=1-16
#SBATCH --cpus-per-task=4
#SBATCH --mem=2G
#SBATCH --time=04:00:00
#SBATCH --requeue
#
# One shard of `birbc busy` for each task of a Slurm job array, which must count up from 1.
#
#   sbatch busy.sbatch 8 eight          search up to 8 birds, saving in the shared folder `eight`
#   birbc busy --merge eight/*.jsonl    when every task has ended
#
# A task that was pre-empted or ran out of time goes on where it was when it is submitted again, alone
# (`sbatch --array=7 …`) or with the others. Any further arguments, such as `--fuel 200000`, go to birbc.
set -euo pipefail

birds=${1:?usage: sbatch busy.sbatch BIRDS FOLDER [FLAGS]}
folder=${2:?usage: sbatch busy.sbatch BIRDS FOLDER [FLAGS]}
shift 2

# The first array settles the number of shards, and every saved shard names it. A later array may be smaller.
mkdir -p "$folder"
shards=$(sed -n 's|.*"shard":"[0-9]*/\([0-9]*\)".*|\1|; T; p; q' "$folder"/shard-*.jsonl 2>/dev/null || true)
shards=${shards:-$SLURM_ARRAY_TASK_MAX}

jobs=${SLURM_CPUS_PER_TASK:-1}
mebibytes=${SLURM_MEM_PER_NODE:-$((jobs * ${SLURM_MEM_PER_CPU:-2048}))}
if ((mebibytes == 0)); then
    # `--mem=0` asks for all that the node has.
    mebibytes=$(($(sed -n 's/^MemTotal: *\([0-9]*\) kB/\1/p' /proc/meminfo) / 1024))
fi

exec birbc busy "$birds" \
    --shard "$SLURM_ARRAY_TASK_ID/$shards" \
    --state "$folder/shard-$SLURM_ARRAY_TASK_ID.jsonl" \
    --jobs "$jobs" \
    --max-memory "${mebibytes}M" \
    "$@"
