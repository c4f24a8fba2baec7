#!/usr/bin/env bash
# Usage: tools/benchmarks/multicast-programs.sh FIELDD, as root.
#
# Runs Avahi and Cyclone DDS at the ends of a chain of five hops, in network namespaces. The second
# relay is doubled, and one of the two is killed half way. It needs avahi-daemon, ddsperf and python3.
set -euo pipefail

# Everything ends with this namespace of processes, and the names and mounts are its own.
if [[ $$ != 1 ]]; then
    exec timeout -s KILL 120 unshare --pid --fork --kill-child --mount-proc --net "$0" "$(realpath "$1")"
fi
fieldd=$1
mount -t tmpfs none /run
cd /run
# Avahi looks its user up, though it stays root.
{ cat /etc/passwd && echo 'avahi:x:0:0::/:/bin/false'; } >passwd
{ cat /etc/group && echo 'avahi:x:0:'; } >group
mount --bind passwd /etc/passwd
mount --bind group /etc/group

on() { ip netns exec "node$1" "${@:2}"; }

for node in {1..7}; do
    ip netns add "node$node"
    on "$node" ip link set lo up
done
for link in 12 23 34 45 56 27 74; do
    ip -n "node${link:0:1}" link add "air$link" up type veth peer name "air$link" netns "node${link:1}"
    on "${link:1}" ip link set "air$link" up
done
daemons=()
for node in {1..7}; do
    ip netns exec "node$node" "$fieldd" --interface 'air*' --address "10.77.0.$node/16" --no-key --log warn &
    daemons[node]=$!
done
until on 1 ping -c 1 -W 1 10.77.0.6 &>/dev/null; do sleep 0.2; done

printf '%s\n' '[server]' host-name=far use-ipv6=no enable-dbus=no allow-point-to-point=yes >avahi.conf
on 6 avahi-daemon -f avahi.conf --no-drop-root --no-chroot --no-rlimits 2>avahi.log &
until grep -qs 'startup complete' avahi.log; do sleep 0.2; done

# The asker is a second Avahi, which answers on a socket in a folder of its own.
sed s/far/near/ avahi.conf >near.conf
mkdir near
on 1 unshare --mount sh -c 'mount --bind near avahi-daemon &&
    exec avahi-daemon -f near.conf --no-drop-root --no-chroot --no-rlimits' 2>near.log &
until grep -qs 'startup complete' near.log; do sleep 0.2; done

ask() {
    python3 -c 'import socket, sys
asker = socket.socket(socket.AF_UNIX)
asker.connect("near/socket")
asker.sendall(sys.argv[1].encode() + b"\n")
print("Avahi:", sys.argv[1], "gives", asker.recv(200).decode().strip())' "$1"
}

# They find each other by multicast. Best-effort samples show what the mesh loses.
on 6 ddsperf -u -D 22 sub >six.log &
readers=($!)
on 5 ddsperf -u -D 22 sub >five.log &
readers+=($!)
on 1 ddsperf -u -D 20 pub 20Hz size 200 >one.log &
ask 'RESOLVE-HOSTNAME-IPV4 far.local'
sleep 10
disown "${daemons[3]}"
kill -KILL "${daemons[3]}"
echo "A relay is killed"

# Only a new name is sure not to come from a cache.
sed s/far/late/ avahi.conf >late.conf
mkdir late
on 5 unshare --mount sh -c 'mount --bind late avahi-daemon &&
    exec avahi-daemon -f late.conf --no-drop-root --no-chroot --no-rlimits' 2>late.log &
ask 'RESOLVE-HOSTNAME-IPV4 late.local'
wait "${readers[@]}"
for reader in five six; do
    echo "Cyclone DDS at node $reader: $(grep -o 'total [0-9]* lost [0-9]*' "$reader.log" | tail -n 1)"
done
