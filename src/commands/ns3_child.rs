use std::ffi::OsString;

use anyhow::Result;

/// The child process of `simulate --engine ns3`
#[derive(clap::Args)]
pub struct Args {
    parent: u32,
    #[arg(last = true)]
    arguments: Vec<OsString>,
}

pub fn run(args: Args) -> Result<()> {
    crate::simulate::ns3::child_main(args.parent, args.arguments)
}
