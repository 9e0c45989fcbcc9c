#!/usr/bin/env bash
# Joins two network namespaces through the BPSK modems and a simulated channel, then runs ping and
# iperf3 across it. Run it as root, after `cargo build --release`.
#
#   demos/link.sh [Eb/N0 in dB] [seconds of iperf3] [capture file]
set -euo pipefail
markspace=$(realpath "${MARKSPACE:-$(dirname "$0")/../target/release/markspace}")
snr=${1:-14} seconds=${2:-20} capture=${3:-}
air=markspace-air-$$ a=markspace-a-$$ b=markspace-b-$$

finish() {
    # A job may end by itself meanwhile.
    jobs -pr | xargs -r kill 2>/dev/null || true
    wait
    for space in "$a" "$b" "$air"; do
        ip netns delete "$space"
    done
}
trap finish EXIT
for space in "$air" "$a" "$b"; do
    ip netns add "$space"
    ip -n "$space" link set lo up
done

# The modems and the channel exchange their samples by UDP, in a namespace of their own.
ip netns exec "$air" "$markspace" air 7001:7002 7003:7004 --format cs16 --rate 2457600 \
    --snr "$snr" --bandwidth 1228800 --offset 55900 &

# station NUMBER NAMESPACE OUTPUT INPUT [OPTION...]
station() {
    ip netns exec "$air" "$markspace" link --call "N0CALL-$1" --address "10.73.0.$1/24" \
        --interface "ms$1" --output "udp:$3" --input "udp:$4" "${@:5}" 2> >(sed -u "s/^markspace/N0CALL-$1/" >&2) &
    until ip -n "$air" address show "ms$1" 2>/dev/null | grep -q 10.73; do kill -0 $!; sleep 0.1; done
    sleep 0.2
    ip -n "$air" link set "ms$1" netns "$2"
    ip -n "$2" address add "10.73.0.$1/24" dev "ms$1"
    ip -n "$2" link set "ms$1" up
}
station 1 "$a" 7001 7002 ${capture:+--pcap "$capture"}
station 2 "$b" 7003 7004

ip netns exec "$a" ping -q -c 20 -i 0.2 10.73.0.2
ip netns exec "$b" iperf3 --server --one-off >/dev/null &
until ip netns exec "$b" ss -Hltn | grep -q 5201; do kill -0 $!; sleep 0.1; done
ip netns exec "$a" iperf3 --client 10.73.0.2 --time "$seconds" --interval 0 --format k --length 4K | grep receiver
