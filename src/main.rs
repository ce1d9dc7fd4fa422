//! The `netrel` command.

fn main() -> std::process::ExitCode {
    netrel::run_command_line(std::env::args_os())
}
