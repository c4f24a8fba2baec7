//! The routers, driven through their public interface by a small virtual-time network.

mod advertisements;
mod air;
mod allocation;
mod anycast;
mod backpressure;
mod claims;
mod config;
mod copies;
mod datagrams;
mod demands;
mod fdmr;
mod flood_reduction;
mod forwarding;
mod hosting;
mod network;
mod properties;
mod quorum;
mod quorum_faults;
mod recovery;
mod restarts;
mod return_paths;
mod service;
mod service_faults;
mod thesis_figures;
mod tuning;
mod wire;
