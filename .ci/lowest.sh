#!/usr/bin/env bash
# A first evaluation, with every dependency at the lowest version that pyproject.toml declares.
# The oldest of them have no wheels for later Pythons, so PYTHON should name the lowest that we support.
set -euo pipefail
cd "$(dirname "$0")/.."
sample=$PWD/sample_ledgers/workshop
cases=$PWD/tests/cases
home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT
bin=$home/env/bin

"${PYTHON:-python3}" -m venv "$home/env"
"$bin/python" - >"$home/lowest.txt" <<'END'
import re, sys, tomllib

with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
extras = [each for name, extra in project["optional-dependencies"].items() if name != "dev" for each in extra]
for requirement in project["dependencies"] + extras:
    found = re.match(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)", requirement)
    print("==".join(found.groups()) if found else sys.exit(f"{requirement} declares no minimum."))
END
"$bin/python" -m pip install --quiet --no-compile --constraint "$home/lowest.txt" ".[service,postgres,cluster]"

# Away from the checkout, so that the installed copy runs, and compiles its kernels as on a user's machine.
cd "$home"
"$bin/coa-eval" evaluate "$sample/lines.csv" --labels "$sample/labels.csv" --out first \
    --robustness --drift --unusual --propose
"$bin/coa-eval" evaluate "$sample/lines.csv" --labels first/report.xlsx --shuffles 3 --out second

# The libraries that the sample does not need: for workbooks, XML, other encodings, SQL and the service.
for ledger in qbo_journal_classic/ledger.xlsx saft_norway/ledger.xml datev_buchungsstapel/ledger.csv; do
    "$bin/coa-eval" inspect "$cases/$ledger" >/dev/null
done
"$bin/python" - "$sample/lines.csv" <<'END'
import sqlite3, sys
import distributed, pandas, psycopg, uvicorn
from coa_eval.service.store import Store
from coa_eval.service.web.app import create_app
from coa_eval.service.web.site import Site

pandas.read_csv(sys.argv[1], dtype=str).to_sql("lines", sqlite3.connect("books.sqlite"), index=False)
create_app(Site(store=Store("sqlite:///service.sqlite"))).openapi()
END
"$bin/coa-eval" inspect sqlite:///books.sqlite --sql-table lines >/dev/null
"$bin/lmgsum" --help >/dev/null
echo "The lowest declared versions work."
