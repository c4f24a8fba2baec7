//! The `fieldsim` program.

fn main() -> std::process::ExitCode {
    fieldsim::commands::main()
}
