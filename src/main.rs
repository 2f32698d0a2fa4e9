//! The `refsem` command.

/// Terms are many small boxes, which the system's allocator is slow to make and to free.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    refsem::cli::main()
}
