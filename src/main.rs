//! The `hertzian` command.

fn main() -> std::process::ExitCode {
    hertzian::cli::main()
}
