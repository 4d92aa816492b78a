//! The `stepcheck` program.

fn main() {
    stepcheck_cli::set_up_allocator();
    stepcheck_cli::run(std::env::args_os())
}
