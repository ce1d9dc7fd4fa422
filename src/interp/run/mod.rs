//! Scripts and their statements.

mod assertion;
mod loops;
mod overrides;
mod printing;
mod script;
mod statement;
mod sweep;
