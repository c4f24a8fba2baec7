//! The real `fieldd`. The tests that need network namespaces run with `--ignored`, as root.

mod changes;
mod clients;
mod gateways;
mod input;
mod network;
mod patterns;
mod routing;
