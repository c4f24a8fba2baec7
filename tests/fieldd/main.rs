//! The real `fieldd`. The tests that need network namespaces run with `--ignored`, as root.

mod changes;
mod clients;
mod control;
mod costs;
mod counters;
mod gateways;
mod input;
mod ipv6;
mod keys;
mod line;
mod load;
mod mixed;
mod multicast;
mod network;
mod patterns;
mod reload;
mod routing;
mod systemd;
mod tap;
mod tunnels;
mod wireshark;
