//! The `refsem` command.

fn main() -> std::process::ExitCode {
    refsem::cli::main()
}
