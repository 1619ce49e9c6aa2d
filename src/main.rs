//! The `investigator` command.

fn main() -> std::process::ExitCode {
    investigator::cli::main()
}
