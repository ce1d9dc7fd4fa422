//! Scripts and their statements.

mod assertion;
mod definitions;
mod loops;
mod model_only;
mod overrides;
pub(super) mod printing;
mod script;
mod statement;
mod sweep;
