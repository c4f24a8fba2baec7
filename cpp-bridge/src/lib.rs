//! The cxx boundary. Calls run from C++ to Rust only; cxx aborts rather than unwind into C++.

mod host;
mod parameters;
mod quorum;
mod routing;
mod scenario;
mod service;
