//! The `netrel` command.

#[global_allocator]
static ALLOCATOR: netrel::CommandAllocator = netrel::CommandAllocator;

fn main() -> std::process::ExitCode {
    netrel::run_command_line(std::env::args_os())
}
