#!/usr/bin/env bash
# Peak memory over a short and a ten times longer run, and valgrind on the tutorial programs.
# Needs GNU time and valgrind.
set -euo pipefail
cd "$(dirname "$0")/../.."

./ns3 build field-anycast-example fdmr-example
bin=$(dirname "$(./ns3 run field-routing-compare --command-template 'echo %s')")

# The program keeps a record of each packet offered, so both runs offer about as many.
for protocol in fdmr field; do
    for run in 200:0.5 2000:0.05; do
        env time -f "$protocol, ${run%:*} s: %M KiB" "$bin/field-routing-compare" --scenario=sparse \
            --nodes=15 --width=800 --height=800 --flows=4 --protocol=$protocol --warmup=0 \
            --duration="${run%:*}" --rate="${run#*:}" >/dev/null
    done
done

check=(valgrind --quiet --error-exitcode=1 --leak-check=full "--errors-for-leak-kinds=definite,indirect,possible")
"${check[@]}" "$bin/field-anycast-example" --nodes=16 --clients=2 --duration=10
"${check[@]}" "$bin/fdmr-example" --nodes=12 --flows=2 --duration=10
echo "valgrind found nothing"
