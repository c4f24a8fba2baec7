//! The `fieldsim` program.

mod allocator;

fn main() -> std::process::ExitCode {
    allocator::keep_freed_memory();
    fieldsim::commands::main()
}
