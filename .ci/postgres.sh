# shellcheck shell=bash
# Source this to get a throwaway PostgreSQL cluster on a loopback port. It installs PostgreSQL if need be
# (Debian, as root), exports COA_EVAL_TEST_POSTGRES, and removes the cluster when the shell exits.
# It takes over the shell's EXIT trap.

_postgres_programs() {
    find /usr/lib/postgresql -name initdb -printf '%h\n' 2>/dev/null | sort -V | tail -n 1 || true
}

_as_postgres() {
    # The server refuses to run as root.
    if [ "$(id -u)" = 0 ]; then (cd / && runuser -u nobody -- "$@"); else "$@"; fi
}

_stop_postgres() {
    _as_postgres "$_postgres_bin/pg_ctl" --pgdata "$_postgres_home/data" --mode immediate --silent stop || true
    rm -rf "$_postgres_home"
}

if [ -z "$(_postgres_programs)" ]; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends postgresql
fi
_postgres_bin=$(_postgres_programs)
_postgres_home=$(mktemp -d /tmp/coa-eval-postgres.XXXXXX)
_postgres_port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
if [ "$(id -u)" = 0 ]; then chown nobody "$_postgres_home"; fi
trap _stop_postgres EXIT

_as_postgres "$_postgres_bin/initdb" --pgdata "$_postgres_home/data" --username coa --auth trust \
    --encoding UTF8 --locale C --no-sync >/dev/null
_as_postgres "$_postgres_bin/pg_ctl" --pgdata "$_postgres_home/data" --log "$_postgres_home/log" --wait --silent \
    --options "-h 127.0.0.1 -p $_postgres_port -k $_postgres_home -c fsync=off" start
export COA_EVAL_TEST_POSTGRES="postgresql://coa@127.0.0.1:$_postgres_port/postgres"
