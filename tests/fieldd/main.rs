//! The real `fieldd`. The tests that need network namespaces run with `--ignored`, as root.

mod changes;
mod gateways;
mod input;
mod network;
mod routing;
