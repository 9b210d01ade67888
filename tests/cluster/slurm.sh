#!/usr/bin/env bash
# Starts a one-node Slurm on loopback, runs a small study through the slurm and generic profiles,
# with a failure in one and a kill in the other, and stops what it started.
set -Eeuo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
conf=/etc/slurm/slurm.conf # the default place, because SLURM_CONF does not reach a job's srun
marker="# Written by dkp's make test-cluster, which removes it again."
export PATH="$root/.venv/bin:$PATH:/usr/sbin"

refuse() {
    echo "test-cluster: $1" >&2
    exit 2
}
[ "$(id -u)" = 0 ] || refuse "it needs root, to start Slurm's daemons"
for program in slurmctld slurmd sbatch munged; do
    command -v "$program" >/dev/null ||
        refuse "no $program; install slurmctld, slurmd, slurm-client and munge"
done
[ -z "${SLURM_CONF:-}${SLURM_CONF_SERVER:-}${SLURM_JOB_ID:-}" ] && [ ! -e /run/slurm/conf ] ||
    refuse "this machine belongs to another Slurm; leaving it alone"
if [ -e "$conf" ] || [ -L "$conf" ]; then
    [ "$(head -n 1 "$conf")" = "$marker" ] || refuse "$conf is not ours; leaving it alone"
fi
if grep -qsxE 'slurmctld|slurmd|slurmdbd' /proc/[0-9]*/comm; then
    refuse "a Slurm daemon is already running; leaving it alone"
fi

work=$(mktemp -d)
chmod 755 "$work"
daemons=()
stop() {
    status=$?
    if [ "$status" != 0 ]; then tail -n 40 "$work"/*.log >&2 || true; fi
    if [ "${#daemons[@]}" != 0 ]; then
        timeout 10 scancel --user root 2>/dev/null || true
        for ((index = ${#daemons[@]} - 1; index >= 0; index--)); do
            kill "${daemons[index]}" 2>/dev/null && wait "${daemons[index]}" || true
        done
    fi
    rm -rf "$conf" "$work"
    exit "$status"
}
trap stop EXIT
trap 'exit 130' INT TERM
trap 'echo "test-cluster: failed at line $LINENO: $BASH_COMMAND" >&2' ERR

node=$(hostname -s)
mkdir "$work/state" "$work/spool"
cat >"$conf" <<END
$marker
ClusterName=dkptest
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
# Without accounting, squeue is the only record of a finished job.
MinJobAge=3600
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=test Nodes=ALL Default=YES State=UP
END

(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" >"$work/munge.log" 2>&1 &
daemons+=($!)
for _ in $(seq 50); do [ -S "$work/munge.socket" ] || sleep 0.1; done
for daemon in slurmctld slurmd; do
    "$daemon" -D >"$work/$daemon.log" 2>&1 &
    daemons+=($!)
done
idle() { [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ]; }
for _ in $(seq 30); do idle || sleep 1; done
idle || refuse "the node did not come up"

study() {
    name=$1 fault=$2
    shift 2
    mkdir -p "$work/$name"
    cp "$root"/tests/cluster/{config.yaml,flaky.py} "$work/$name"
    touch "$work/$name/$fault"
    (cd "$work/$name" && timeout 400 dkp reproduce "$@" --cores 2 >"$work/$name.log" 2>&1)
    cmp "$work/local/results/runs.csv" "$work/$name/results/runs.csv"
    calls=$(wc -l <"$work/$name/calls")
    echo "$name: the local run's runs.csv, after $calls calls of flaky.py ($SECONDS s)"
}
submissions() { squeue --noheader --states "$1" | wc -l; }

slurm=(--profile "$root/profiles/slurm" --slurm-no-account --slurm-status-command squeue
    --default-resources slurm_partition=test --slurm-init-seconds-before-status-checks 2
    --seconds-between-status-checks 2)

study local nothing runs
study slurm raise runs table3 fig3 "${slurm[@]}"
jobs=$(find "$work/slurm/results/runs" -name '*.npz' | wc -l)
echo "slurm: $jobs solver jobs, $(submissions all) submissions, $(submissions completed) completed"
[ "$(submissions completed)" -ge 3 ]
[ "$(submissions failed)" = 1 ] # and was retried, or runs.csv would be missing
[ "$(submissions all)" -le $((jobs / 2)) ]
[ "$calls" = 10 ] # eight runs, the failure and one replay: the retry solved nothing again
[ -z "$(find "$work/slurm/results/runs" -name '*.part.npz')" ]

rm "$work"/slurm/results/runs/flaky-*/UDKP1-*/1-1.npz
study slurm nothing runs "${slurm[@]}"
read -r used job < <(tail -n 1 "$work/slurm/calls")
granted=$(squeue --noheader --noconvert --states all --jobs "$job" --format %m | tr -d M)
echo "slurm: a submission of one job used at most $used MB of $granted MB"
[ "$calls" = 11 ]
[ "$used" -gt 0 ]
[ "$used" -lt "$granted" ]

study generic be-killed runs --profile "$root/profiles/generic" --seconds-between-status-checks 2 \
    --cluster-generic-cancel-cmd scancel --cluster-generic-submit-cmd \
    'sbatch --parsable --cpus-per-task {threads} --mem {resources.mem_mb} --time {resources.runtime}'
[ "$(submissions cancelled)" = 1 ] # and was noticed and retried
