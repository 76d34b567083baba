#!/usr/bin/env bash
# Runs the job array of docs/batch.md on a Slurm of one node, and requeues a task in mid-run.
# Usage: slurm.sh PROGRAM, as root. A debug build is slow enough to be caught at work.
set -euo pipefail

# In namespaces of its own the cluster sees no network, and its daemons end with this script.
if [ $$ != 1 ]; then
    exec unshare --net --uts --pid --fork --kill-child --mount-proc "$0" "$(realpath "$1")"
fi
checkout=$(realpath "$(dirname "$0")/../..")
PATH=$(dirname "$1"):$PATH
cluster=$(mktemp -d)
trap '[ $? = 0 ] || tail -n 5 "$cluster"/*.{log,out} >&2; rm -rf "$cluster"' EXIT
cd "$cluster"

fail() { echo "slurm.sh: $1" >&2 && exit 1; }

wait_until() {
    local deadline=$((SECONDS + 600))
    until "$@"; do
        [ $SECONDS -lt $deadline ] || fail "gave up waiting for: $*"
        sleep 0.1
    done
}

start_cluster() {
    hostname localhost
    ip link set lo up
    # Slurm's look-ups find no address on a machine that has only 127.0.0.1.
    ip address add 127.0.0.2/8 dev lo
    mkdir state spool
    export SLURM_CONF=$cluster/slurm.conf
    echo CgroupPlugin=cgroup/v1 > cgroup.conf
    cat > slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$cluster/munge.socket,cred_expire=10
StateSaveLocation=$cluster/state
SlurmdSpoolDir=$cluster/spool
SlurmctldPidFile=$cluster/slurmctld.pid
SlurmdPidFile=$cluster/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=2
SlurmdParameters=config_overrides
NodeName=localhost CPUs=64 RealMemory=65536
PartitionName=all Nodes=ALL Default=YES
CONF
    mungekey --keyfile munge.key
    munged --foreground --force --key-file munge.key --socket "$cluster/munge.socket" \
        --pid-file munged.pid --seed-file munged.seed &> munged.log &
    wait_until test -S munge.socket
    slurmctld -D &> slurmctld.log &
    slurmd -D &> slurmd.log &
    wait_until node_is_idle
}

node_is_idle() { [ "$(sinfo --noheader --format %T 2> /dev/null)" = idle ]; }
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }
summary_of() { python3 -c 'import json; print(json.loads(input())["summary"]["'"$1"'"])'; }

# Small files for every task, and large ones for the first, which is to be interrupted.
mkdir scans
tee scans/{1..3200}.tif < "$checkout/corpus/tiff/one-pixel.tif" > /dev/null
for name in $(lzwkit verify scans --quiet --json --shard 1/32 | grep -o 'scans/[0-9]*\.tif'); do
    cp "$checkout/corpus/tiff/photo-large.tif" "$name"
done
cp -r scans expected
lzwkit recompress expected --in-place --quiet

sed -n '/^#!\/bin\/sh$/,/^```$/{/^```$/!p}' "$checkout/docs/batch.md" |
    sed "s|/archive/scans|$cluster/scans|" > array.sh
start_cluster
job=$(sbatch --parsable array.sh)
wait_until test -s shard-1.jsonl
scontrol requeue "${job}_1"
wait_until queue_is_empty

grep -F '{"summary"' shard-1.jsonl > summaries
[ "$(sed -n 1p summaries | summary_of interrupted)" = True ] || fail "the task was not interrupted"
[ "$(sed -n 2p summaries | summary_of resumed)" -gt 0 ] || fail "the task did not resume"
[ "$(sed -n 2p summaries | summary_of rewritten)" -gt 0 ] || fail "the task had nothing left to do"
grep -q REQUEUE "slurm-${job}_1.out" || fail "the messages of the first attempt were lost"
[ "$(lzwkit report shard-*.jsonl --json | tail -n 1 | summary_of files)" = 3200 ] ||
    fail "the logs do not cover every file"
diff -r expected scans
