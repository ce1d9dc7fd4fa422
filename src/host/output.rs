//! All that one run gave.

use std::ops::Deref;

use super::{Answer, Message};

/// The results of a run in order, as a slice of [`Answer`]s, and its messages.
#[derive(Debug, Clone, Default)]
pub struct Output {
    pub(crate) answers: Vec<Answer>,
    pub(crate) messages: Vec<Message>,
    pub(crate) failed_assertions: usize,
}

impl Output {
    /// The notes, warnings, failed assertions and errors, in order.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// How many assertions failed. They do not stop a run, so check this as well as the `Result`.
    pub fn failed_assertions(&self) -> usize {
        self.failed_assertions
    }
}

impl Deref for Output {
    type Target = [Answer];

    fn deref(&self) -> &[Answer] {
        &self.answers
    }
}

impl IntoIterator for Output {
    type Item = Answer;
    type IntoIter = std::vec::IntoIter<Answer>;

    fn into_iter(self) -> Self::IntoIter {
        self.answers.into_iter()
    }
}

impl<'a> IntoIterator for &'a Output {
    type Item = &'a Answer;
    type IntoIter = std::slice::Iter<'a, Answer>;

    fn into_iter(self) -> Self::IntoIter {
        self.answers.iter()
    }
}
