#!/usr/bin/env bash
# The pages of docs/learn, followed as a reader would. learn.py says how they are read.
# shellcheck source=tests/scripts/common.bash
. "$(dirname "$0")/common.bash"

command -v python3 >/dev/null || skip "python3 is not installed"
FIELDSIM=${FIELDSIM-$(locate fieldsim)}
[[ -n $FIELDSIM ]] || skip "it needs fieldsim, which the Rust tests build"

# A stand-in for the checkout, in which fieldsim has been built already.
root=$(dirname "$NS3")
mkdir -p build/default/bin
ln -s "$FIELDSIM" build/default/bin/fieldsim
ln -s "$root/examples" examples
cat >ns3 <<'END'
#!/usr/bin/env bash
[[ $* == "build fieldsim" ]] || exec "$NS3" "$@"
END
chmod +x ns3

python3 "$root/tests/scripts/learn.py" "$root/docs/learn" "$@"
