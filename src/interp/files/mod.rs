//! Statements and inputs that name files. All of them go through the host.

mod access;
mod load;
mod memory;
mod pictures;
mod save;
mod tables;
