//! The real `fieldd`. The tests that need network namespaces run with `--ignored`, as root.

mod changes;
mod network;
mod routing;
