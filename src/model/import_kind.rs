//! What a file can bring to a model.

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum ImportKind {
    #[default]
    Network,
    Nodes,
    Traffic,
    /// Rows for a script, from the function `table`.
    Table,
}
