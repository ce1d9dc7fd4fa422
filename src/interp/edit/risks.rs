//! Shared risks, as they are declared or read from an attribute.

use indexmap::{IndexMap, IndexSet};

use crate::diagnostic::{Diagnostic, Fallible, Severity, the_first_few};
use crate::formats::names_risks;
use crate::interp::state::risk_column::{RiskColumn, RiskGroups, groups_by};
use crate::interp::state::{ImplicitReceiver, Interpreter};
use crate::model::{Attribute, Attributes, Element, Kind, Model, Name, is_placeholder};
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
        let attributes = match self
            .with_receiver(ImplicitReceiver::Probe, |interpreter| interpreter.attributes(assignments))
        {
            Err(error) if error.severity() == Severity::Undecided => {
                return self.add_groups([(text, members)].into(), &[], assignments, name.span);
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
        let network = self.with_defaults(&draft, |_, own| *own == *text)?;
        let mut groups = groups(&network, &text, key.span)?;
        for remark in remarks_on_names(&groups, &text, key.span)
            .into_iter()
            .chain(decimal_names(&groups, &network, &text, key.span))
        {
            self.tell_once(&remark);
        }
        groups.retain(|name, _| !is_placeholder(name));
        let column = RiskColumn::new(text.clone(), key.span, &groups, &network);
        // The risks that this attribute gave before are brought up to date.
        let earlier = draft.risk_columns.iter().find(|own| own.key == text);
        let renewed: Vec<_> = earlier.into_iter().flat_map(|own| own.risks().cloned()).collect();
        drop((draft, network));

        self.add_groups(groups, &renewed, assignments, span)?;
        let columns = &mut self.workspace.edit().risk_columns;
        columns.retain(|own| own.key != text);
        columns.push(column.into());
        Ok(())
    }

    /// The attributes may read each risk's own name and members, so the risks must be there first.
    fn add_groups(
        &mut self,
        groups: RiskGroups,
        renewed: &[Name],
        assignments: &[Assignment],
        span: Span,
    ) -> Fallible<()> {
        let before = self.workspace.clone();
        self.add_and_describe(groups, renewed, assignments, span).inspect_err(|_| self.workspace = before)
    }

    fn add_and_describe(
        &mut self,
        groups: RiskGroups,
        renewed: &[Name],
        assignments: &[Assignment],
        span: Span,
    ) -> Fallible<()> {
        let network = self.workspace.edit().network_mut();
        let mut known = IndexMap::new();
        for name in renewed {
            match network.find(Kind::Risk, name) {
                Some(risk) if groups.contains_key(name) => drop(known.insert(name, risk)),
                Some(risk) => drop(network.remove(risk)),
                None => {}
            }
        }
        let mut risks = Vec::new();
        for (name, members) in groups {
            let members = members.into_iter().collect();
            match known.get(&name) {
                Some(&risk) => network.replace_members(risk, members),
                None => network
                    .add_risk(name.clone(), members, Attributes::default(), Some(span))
                    .map_err(|error| Diagnostic::bad_edit(&error, span))?,
            }
            risks.extend(network.find(Kind::Risk, &name));
        }
        self.set(self.workspace.current(span)?.1, risks, None, assignments)
    }
}

/// Of values that stand for no risk, and of two that may be one.
fn remarks_on_names(groups: &RiskGroups, key: &str, span: Span) -> Vec<Diagnostic> {
    let (placeholders, names): (Vec<_>, Vec<_>) = groups.keys().partition(|name| is_placeholder(name));
    let mut remarks = Vec::new();
    if !placeholders.is_empty() {
        let note = format!("under `{key}`, these stand for no risk: {}", the_first_few(placeholders));
        remarks.push(Diagnostic::new(Severity::Note, note));
    }
    let mut by_letters = IndexMap::new();
    let twins = names.into_iter().find_map(|name| {
        let letters: String = name.to_lowercase().split_whitespace().collect();
        Some((by_letters.insert(letters, name)?, name))
    });
    remarks.extend(twins.map(|(first, second)| {
        Diagnostic::warning(format!("`{first}` and `{second}` are two risks, which fail independently"))
            .at(span, "they differ only in case or spacing")
            .help("if they are one, spell them alike")
    }));
    remarks
}

/// Refuses an attribute that nothing has.
fn groups(network: &Model, key: &str, span: Span) -> Fallible<RiskGroups> {
    let elements = || [Kind::Link, Kind::Node].into_iter().flat_map(|kind| network.elements(kind));
    if elements().any(|element| network.entry(element).attributes.get(key).is_some()) {
        return Ok(groups_by(network, key));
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

/// Ids such as 1.1 and 1.10 are one number, but under a header that is known to name risks.
fn decimal_names(groups: &RiskGroups, network: &Model, key: &str, span: Span) -> Option<Diagnostic> {
    if names_risks(key) {
        return None;
    }
    let is_decimal = |&member: &Element| matches!(network.entry(member).attributes.get(key), Some(Attribute::Number(own)) if own.to_integer().is_none());
    let (name, _) = groups.iter().find(|(_, members)| members.len() > 1 && members.iter().any(is_decimal))?;
    Some(
        Diagnostic::warning(format!("`{key}` holds decimals, so `{name}` and `{name}0` would be one risk"))
            .at(span, "these are numbers, not names")
            .help("write them as text; in a spreadsheet, call the column `duct` or `SRLG`"),
    )
}
