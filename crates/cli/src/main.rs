//! The `lzwkit` program.

fn main() -> std::process::ExitCode {
    lzwkit::run(std::env::args_os()).into()
}
