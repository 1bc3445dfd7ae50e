//! The `canrig` command.

fn main() -> std::process::ExitCode {
    canrig::cli::main()
}
