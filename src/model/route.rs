//! Checks that a route's links form a path.

use rustc_hash::FxHashSet;

use super::Name;
use super::network::{Element, LinkId, Model, ModelError, NodeId, Route};
use crate::source::Span;

impl Model {
    pub(crate) fn add_route(
        &mut self,
        name: Name,
        links: Vec<LinkId>,
        origin: Option<Span>,
    ) -> Result<(), ModelError> {
        if let Some(first) = self.routes.get(&name) {
            return Err(ModelError::Duplicate { what: "route", name, first: first.origin });
        }
        let route = self.route_over(links, origin)?;
        self.routes.insert(name, route);
        Ok(())
    }

    /// Makes each link an arc from its first end, or two-way. If that would break a route, nothing changes.
    pub(crate) fn set_directions(&mut self, links: &[(LinkId, bool)]) -> Result<(), ModelError> {
        if links.is_empty() {
            return Ok(());
        }
        let before: Vec<_> =
            links.iter().map(|&(link, is_arc)| (link, self.replace_direction(link, is_arc))).collect();
        let retrace = |(name, route): (&Name, &Route)| {
            Ok((name.clone(), self.route_over(route.links.clone(), route.origin)?))
        };
        let routes = self.routes.iter().map(retrace).collect::<Result<_, _>>();
        self.routes = routes.inspect_err(|_| {
            for (link, was_arc) in before {
                self.replace_direction(link, was_arc);
            }
        })?;
        Ok(())
    }

    fn route_over(&self, mut links: Vec<LinkId>, origin: Option<Span>) -> Result<Route, ModelError> {
        let (mut nodes, is_reversed) = trace(self, &links)?;
        if is_reversed {
            links.reverse();
            nodes.reverse();
        }
        let is_one_way = links.iter().any(|&link| self.is_arc(link));
        Ok(Route { links, nodes, is_one_way, origin })
    }
}

/// The nodes along the links as listed, and whether its arcs all point against that order.
fn trace(network: &Model, links: &[LinkId]) -> Result<(Vec<NodeId>, bool), ModelError> {
    let broken = |position: usize, problem| ModelError::BrokenRoute {
        link: network.name(Element::Link(links[position])).clone(),
        position,
        problem,
    };
    let [first, second] = network.ends(links[0]);
    let continues_from = |node| links.get(1).is_none_or(|&next| network.ends(next).contains(&node));
    let mut nodes = vec![if continues_from(second) || !continues_from(first) { first } else { second }];
    let mut visited = FxHashSet::from_iter([nodes[0]]);
    let mut is_reversed = None;
    for (position, &link) in links.iter().enumerate() {
        let (next, is_backward) = match network.ends(link) {
            [from, to] if from == nodes[position] => (to, false),
            [from, to] if to == nodes[position] => (from, true),
            _ => return Err(broken(position, "does not start where the link before it ends")),
        };
        if !visited.insert(next) {
            return Err(broken(position, "returns to a node that is already on the route"));
        }
        if network.is_arc(link) && *is_reversed.get_or_insert(is_backward) != is_backward {
            return Err(broken(position, "points against an earlier arc"));
        }
        nodes.push(next);
    }
    Ok((nodes, is_reversed.unwrap_or(false)))
}
