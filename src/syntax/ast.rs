//! The syntax tree.

use std::sync::Arc;

use num_rational::BigRational;

use crate::model::{ImportKind, Kind, Name, Number, Quantity, Unit};
use crate::source::Span;

#[derive(Debug, Clone)]
pub(crate) struct Word {
    pub(crate) text: Name,
    pub(crate) span: Span,
}

/// Where a script names a node, link, risk, route or network.
#[derive(Debug, Clone)]
pub(crate) struct NameRef {
    pub(crate) form: NameForm,
    pub(crate) span: Span,
}

#[derive(Debug, Clone)]
pub(crate) enum NameForm {
    Bare(Name),
    Quoted(Vec<Segment>),
    /// `$v`
    Held(Name),
    /// `$row.site`, `$(EXPR)`, or `(EXPR)` where a set or some elements may stand.
    Computed(Expr),
}

#[derive(Debug, Clone)]
pub(crate) enum Segment {
    Text(Name),
    Value(Expr),
}

#[derive(Debug, Clone)]
pub(crate) struct ElementRef {
    pub(crate) kind: Option<Kind>,
    pub(crate) name: NameRef,
    /// For `a -- b`, the far end, and whether it is an arc.
    pub(crate) to: Option<(NameRef, bool)>,
    pub(crate) span: Span,
}

#[derive(Debug, Clone)]
pub(crate) struct Assignment {
    pub(crate) key: NameRef,
    pub(crate) value: Expr,
}

#[derive(Debug, Clone)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Span,
}

#[derive(Debug, Clone)]
pub(crate) enum StatementKind {
    Edit(Edit),
    Network { name: NameRef, from: Option<NameRef>, body: Vec<Statement> },
    Use(NameRef),
    Let(Word, Expr),
    Define(Arc<Definition>),
    Value(Expr),
    Print(Vec<Expr>),
    Assert(Expr, Option<Expr>),
    For(Loop),
    If { branches: Vec<(Expr, Vec<Statement>)>, otherwise: Vec<Statement> },
    Show(Option<NameRef>),
    Help(Option<NameRef>),
    Load(Load),
    Save(Expr),
    SaveTable { table: Expr, path: Expr },
    Plot { table: Expr, path: Option<Expr> },
    Draw { result: Option<Expr>, path: Option<Expr> },
}

impl StatementKind {
    /// The file that it reads or writes.
    pub(crate) fn path(&self) -> Option<&Expr> {
        match self {
            Self::Load(Load { path, .. })
            | Self::Save(path)
            | Self::SaveTable { path, .. }
            | Self::Draw { path: Some(path), .. }
            | Self::Plot { path: Some(path), .. } => Some(path),
            _ => None,
        }
    }

    /// Whether it runs other statements, some of which may succeed before one fails.
    pub(crate) fn can_fail_midway(&self) -> bool {
        matches!(self, Self::Network { .. } | Self::For(_) | Self::If { .. } | Self::Load(_))
            || self.call().is_some()
    }

    /// The name and the arguments, if it is a call on its own.
    pub(crate) fn call(&self) -> Option<(&Word, &[Expr])> {
        match self {
            Self::Value(expr) if let ExprKind::Call(name, arguments) = &*expr.kind => Some((name, arguments)),
            _ => None,
        }
    }

    /// The statements directly inside it.
    pub(crate) fn inner(&self) -> Vec<&Statement> {
        match self {
            Self::Network { body, .. } | Self::For(Loop { body, .. }) => body.iter().collect(),
            Self::If { branches, otherwise } => {
                branches.iter().flat_map(|(_, body)| body).chain(otherwise).collect()
            }
            _ => Vec::new(),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Load {
    pub(crate) import_kind: ImportKind,
    pub(crate) path: Expr,
    pub(crate) name: Option<NameRef>,
    pub(crate) options: Vec<Assignment>,
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub(crate) name: Word,
    pub(crate) parameters: Vec<Word>,
    pub(crate) body: DefinedBody,
}

#[derive(Debug)]
pub(crate) enum DefinedBody {
    Function(Expr),
    Template(Vec<Statement>),
}

/// What follows a `|`.
#[derive(Debug, Clone)]
pub(crate) enum TableStep {
    Where(Expr),
    Sort { key: Expr, is_descending: bool },
    Top(Expr),
    Select(Vec<Assignment>),
}

/// A statement that changes the current network.
#[derive(Debug, Clone)]
pub(crate) enum Edit {
    /// Each hop is the next node, and whether an arc leads to it.
    Link {
        name: Option<NameRef>,
        first: NameRef,
        hops: Vec<(NameRef, bool)>,
        attributes: Vec<Assignment>,
    },
    Node(Vec<NameRef>, Vec<Assignment>),
    Risk {
        name: NameRef,
        members: Vec<ElementRef>,
        attributes: Vec<Assignment>,
    },
    /// One for each value of this attribute.
    RisksFrom(NameRef, Vec<Assignment>),
    Route {
        name: NameRef,
        links: Vec<ElementRef>,
    },
    Traffic {
        from: NameRef,
        to: NameRef,
        is_one_way: bool,
        amount: Expr,
    },
    Default(Kind, Vec<Assignment>),
    Set(ElementRef, Vec<Assignment>),
    SetAll {
        kind: Kind,
        filter: Option<Expr>,
        attributes: Vec<Assignment>,
    },
    Remove(ElementRef),
}

#[derive(Debug, Clone)]
pub(crate) struct Loop {
    pub(crate) variable: Word,
    pub(crate) items: Expr,
    pub(crate) body: Vec<Statement>,
}

#[derive(Debug, Clone)]
pub(crate) struct Expr {
    pub(crate) kind: Arc<ExprKind>,
    pub(crate) span: Span,
}

impl Expr {
    /// Its value, if it is a string with nothing to fill in.
    pub(crate) fn constant_text(&self) -> Option<&Name> {
        match &*self.kind {
            ExprKind::Text(segments) if let [Segment::Text(text)] = &segments[..] => Some(text),
            _ => None,
        }
    }

    pub(crate) fn without_parentheses(&self) -> &Self {
        match &*self.kind {
            ExprKind::Fields(inner, fields) if fields.is_empty() => inner.without_parentheses(),
            _ => self,
        }
    }

    /// Whether it is arithmetic on numbers, and on the variables that pass the test.
    pub(crate) fn is_constant(&self, is_constant: &impl Fn(&Name) -> bool) -> bool {
        match &*self.without_parentheses().kind {
            ExprKind::Number(_) | ExprKind::Quantity(_) => true,
            ExprKind::Variable(name) => is_constant(name),
            ExprKind::Negate(operand) | ExprKind::As(operand, _) => operand.is_constant(is_constant),
            ExprKind::Chain(first, rest) => {
                first.is_constant(is_constant)
                    && rest.iter().all(|(_, operand)| operand.is_constant(is_constant))
            }
            _ => false,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum ExprKind {
    Number(Number),
    /// A number with a unit.
    Quantity(Arc<Quantity>),
    /// `X as UNIT`.
    As(Expr, Unit),
    Text(Vec<Segment>),
    Variable(Name),
    List(Vec<Expr>),
    Set(Vec<NameRef>),
    Call(Word, Vec<Expr>),
    /// `.name` alone: an attribute of the element in hand.
    Attribute(NameRef),
    Fields(Expr, Vec<NameRef>),
    Negate(Expr),
    Not(Expr),
    /// Applied from left to right. A list, so that a long sum makes no deep tree.
    Chain(Expr, Vec<(Operator, Expr)>),
    Compare(Expr, Comparison, Expr),
    Range {
        from: Expr,
        to: Expr,
        step: Option<Expr>,
    },
    /// `links where COND` is one too.
    Steps(Expr, Vec<TableStep>),
    /// A call with options, as in `table("a.xlsx", sheet = "Sites")`.
    CallWithOptions(Word, Vec<Expr>, Vec<Assignment>),
    Sweep(Loop),
    Query(Query),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Divides by a unit, and makes a rate.
    Per,
    Power,
    And,
    Or,
}

impl Operator {
    pub(crate) fn is_product(self) -> bool {
        matches!(self, Self::Multiply | Self::Divide)
    }
}

impl ExprKind {
    /// A number as it is written, with its unit.
    pub(crate) fn literal(count: BigRational, unit: Unit) -> Self {
        match unit.is_bare() {
            true => Self::Number(Number::Exact(count)),
            false => Self::Quantity(Quantity::written(count, unit).into()),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// `COMMAND TARGET CLAUSE...`
#[derive(Debug, Clone)]
pub(crate) struct Query {
    pub(crate) command: Word,
    pub(crate) target: Option<(TargetRef, Span)>,
    pub(crate) clauses: Vec<Clause>,
}

#[derive(Debug, Clone)]
pub(crate) enum TargetRef {
    /// With `is_any`, being reached from any of several sources counts.
    Reached {
        sources: Vec<NameRef>,
        is_any: bool,
        sinks: NodeSet,
    },
    Together(NodeSet),
    All(Vec<(TargetRef, Span)>),
    Any(Vec<(TargetRef, Span)>),
    Pairs,
    Traffic,
    /// `sources` gives a set of names.
    Supply {
        sources: Option<Expr>,
        weight: Option<Expr>,
    },
}

impl Query {
    /// `COMMAND (EXPR)`, which looks like a call.
    pub(crate) fn of_computed_set(command: Word, set: Expr, clauses: Vec<Clause>) -> Self {
        let span = set.span;
        let names = Some(vec![NameRef { form: NameForm::Computed(set), span }]);
        Self {
            command,
            target: Some((TargetRef::Together(NodeSet { names, needed: Needed::Each }), span)),
            clauses,
        }
    }
}

/// Some nodes, and how many of them are needed.
#[derive(Debug, Clone)]
pub(crate) struct NodeSet {
    /// `None` stands for all nodes.
    pub(crate) names: Option<Vec<NameRef>>,
    pub(crate) needed: Needed,
}

#[derive(Debug, Clone)]
pub(crate) enum Needed {
    Each,
    Any,
    Count(Expr),
    /// In hundredths.
    Percent(Expr),
}

#[derive(Debug, Clone)]
pub(crate) struct Clause {
    pub(crate) kind: ClauseKind,
    pub(crate) setting: Setting,
    pub(crate) span: Span,
}

/// Each has a row in the table of clauses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::VariantArray)]
pub(crate) enum ClauseKind {
    In,
    Given,
    Exact,
    Demand,
    Via,
    Top,
    Order,
    Using,
    Associated,
    Within,
    After,
    With,
    Budget,
    At,
}

/// What a clause asks for, with its argument.
#[derive(Debug, Clone)]
pub(crate) enum Setting {
    In(NameRef),
    /// Each element, and whether it is up.
    Given(Vec<(ElementRef, bool)>),
    Exact,
    Demand(Expr),
    ViaRoutes,
    Top(Expr),
    Order(Expr),
    Using(Word),
    Associated,
    Within(Expr),
    After(Expr),
    With(NameRef),
    Budget(Expr),
    At(Expr),
}
