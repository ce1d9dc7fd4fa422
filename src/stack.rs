//! Room for recursion, whatever thread the caller is on.

/// Enough for the deepest nesting that the language's limits allow. Untouched pages cost nothing.
const STACK_BYTES: usize = 64 << 20;

/// Runs `work` on this thread, but on a large stack of its own unless it is on one already.
pub(crate) fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}
