//! Generates and compiles the C++ half of each bridge.

const BRIDGES: &[&str] = &[
    "src/host.rs",
    "src/parameters.rs",
    "src/quorum.rs",
    "src/routing.rs",
    "src/scenario.rs",
    "src/service.rs",
];

fn main() {
    cxx_build::bridges(BRIDGES)
        .std("c++17")
        .compile("field-routing-cxx");
    for bridge in BRIDGES {
        println!("cargo::rerun-if-changed={bridge}");
    }
}
