//! Sends the core's `log` output to standard error, filtered by `RUST_LOG`.

#[cxx::bridge(namespace = "ns3::fieldrouting::bridge")]
mod ffi {
    extern "Rust" {
        fn start_logging();
    }
}

fn start_logging() {
    // Fails only when a logger is already installed, which serves as well.
    let _ = env_logger::try_init();
}
