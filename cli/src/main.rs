//! The `markspace` program.

fn main() -> std::process::ExitCode {
    markspace_cli::main()
}
