#!/bin/bash
# One silo on each node, until the job is cancelled or its time is up. See docs/deploy.md.
#SBATCH --job-name=catena
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
#SBATCH --signal=TERM@60
#SBATCH --no-kill
#SBATCH --requeue
set -euo pipefail

: "${CATENA_STORE:?set it to the URL of the database, and keep the password in ~/.pgpass}"
: "${CATENA_CERTS:?set it to a folder that every node can read, with ca.pem, silo.pem and silo.key}"

# Jobs may share a node, so each takes its own pair of ports.
port=$((20000 + 2 * (SLURM_JOB_ID % 4000)))
export CATENA_PORT=$port CATENA_GATEWAY_PORT=$((port + 1)) CATENA_THREADS=$SLURM_CPUS_PER_TASK

# The silos go on when one of them, or its node, is lost. Each node puts in its own name.
# shellcheck disable=SC2016
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" --no-kill --kill-on-bad-exit=0 --wait=0 \
  sh -c 'exec "${CATENA:-catena}" silo --address "$SLURMD_NODENAME"'
