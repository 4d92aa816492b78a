//! The `stepcheck` program.

fn main() {
    // Windows shells leave `*.stp` for the program to expand.
    stepcheck_cli::run(wild::args_os())
}
