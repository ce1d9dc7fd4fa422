//! Shared risks, as they are declared or read from an attribute.

use indexmap::{IndexMap, IndexSet};

use crate::diagnostic::{Diagnostic, Fallible, Severity, the_first_few};
use crate::interp::state::{Hand, Interpreter};
use crate::model::{Attributes, Element, Kind, Model, Name};
use crate::source::Span;
use crate::syntax::ast::{Assignment, ElementRef, NameRef};

impl Interpreter {
    pub(super) fn add_risk(
        &mut self,
        name: &NameRef,
        references: &[ElementRef],
        assignments: &[Assignment],
        span: Span,
    ) -> Fallible<()> {
        let text = self.name(name)?;
        let mut members = IndexSet::new();
        if !references.is_empty() {
            let (_, draft) = self.workspace.current(span)?;
            for reference in references {
                members.extend(self.risk_members(draft.network(), reference, &text)?);
            }
        }
        if members.is_empty() && !references.is_empty() {
            let warning = Diagnostic::warning(format!("the risk `{text}` has no members"))
                .at(references[0].span, "this is empty");
            self.tell_once(&warning.help("check the condition; as it stands, the risk changes nothing"));
        }
        let attributes = match self.holding(Hand::Probe, |interpreter| interpreter.attributes(assignments)) {
            Err(error) if error.severity() == Severity::Undecided => {
                return self.add_groups([(text, members)].into(), assignments, name.span);
            }
            attributes => attributes?,
        };
        let network = self.workspace.edit().network_mut();
        let added = network.add_risk(text, members.into_iter().collect(), attributes, Some(name.span));
        added.map_err(|error| Diagnostic::bad_edit(&error, name.span))
    }

    fn risk_members(
        &mut self,
        network: &Model,
        reference: &ElementRef,
        risk: &Name,
    ) -> Fallible<Vec<Element>> {
        self.elements_preferring(network, reference, &[Kind::Link, Kind::Node], Kind::Risk).map_err(|error| {
            // A member must be declared already, so this is the only way to try for a cycle.
            if error.severity() != Severity::Error
                || reference.to.is_some()
                || self.name(&reference.name).ok().as_ref() != Some(risk)
            {
                return error;
            }
            Diagnostic::error(format!("the risk `{risk}` cannot be one of its own members: that is a cycle"))
                .at(reference.span, "here")
                .help("a member is a link, a node or a risk that has been declared before")
        })
    }

    pub(super) fn add_risks_from(
        &mut self,
        key: &NameRef,
        assignments: &[Assignment],
        span: Span,
    ) -> Fallible<()> {
        let (text, (_, draft)) = (self.key(key)?, self.workspace.current(span)?);
        let groups = groups(&*self.with_defaults(&draft, |_, own| *own == *text)?, &text, key.span)?;
        drop(draft);

        self.add_groups(groups, assignments, span)
    }

    /// The attributes may read each risk's own name and members, so the risks must be there first.
    fn add_groups(&mut self, groups: RiskGroups, assignments: &[Assignment], span: Span) -> Fallible<()> {
        let before = self.workspace.clone();
        self.add_and_describe(groups, assignments, span).inspect_err(|_| self.workspace = before)
    }

    fn add_and_describe(
        &mut self,
        groups: RiskGroups,
        assignments: &[Assignment],
        span: Span,
    ) -> Fallible<()> {
        let network = self.workspace.edit().network_mut();
        let mut risks = Vec::new();
        for (name, members) in groups {
            let added = network.add_risk(
                name.clone(),
                members.into_iter().collect(),
                Attributes::default(),
                Some(span),
            );
            added.map_err(|error| Diagnostic::bad_edit(&error, span))?;
            risks.extend(network.find(Kind::Risk, &name));
        }
        self.set(self.workspace.current(span)?.1, risks, None, assignments)
    }
}

type RiskGroups = IndexMap<Name, IndexSet<Element>>;

/// The links and nodes that have each value of an attribute.
fn groups(network: &Model, key: &str, span: Span) -> Fallible<RiskGroups> {
    let elements = || [Kind::Link, Kind::Node].into_iter().flat_map(|kind| network.elements(kind));
    let (mut groups, mut is_known) = (RiskGroups::new(), false);
    for element in elements() {
        let Some(value) = network.entry(element).attributes.get(key) else { continue };
        is_known = true;
        for name in value.listed_names() {
            groups.entry(name).or_default().insert(element);
        }
    }
    if is_known {
        return Ok(groups);
    }
    let known: IndexSet<&str> = elements()
        .flat_map(|element| network.entry(element).attributes.iter())
        .map(|(key, _)| &**key)
        .collect();
    let help = if known.is_empty() {
        format!("give it to some, as in `a -- b [{key} = \"north\"]`")
    } else {
        format!("they have {}", the_first_few(&known))
    };
    Err(Diagnostic::error(format!("no link or node has an attribute called `{key}`"))
        .at(span, "this names the risks")
        .help(help)
        .suggest(key, known))
}
