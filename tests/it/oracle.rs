//! Random small networks, and their answers found by trying every state. It shares no code with netrel.

use std::fmt::Write;

use num_rational::BigRational;
use num_traits::ToPrimitive;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Probabilities are in hundredths.
const SCALE: u128 = 100;

/// What a random network may have.
#[derive(Debug, Clone, Copy, Default)]
pub struct Features {
    pub arcs: bool,
    /// Failing nodes and shared risks.
    pub hazards: bool,
    pub capacities: bool,
    pub routes: bool,
}

impl Features {
    /// Every mix of arcs and hazards, in turn.
    pub fn mixed(seed: u64) -> Self {
        Self { arcs: seed % 2 == 1, hazards: seed % 4 >= 2, ..Self::default() }
    }
}

#[derive(Debug, Clone)]
pub struct Link {
    pub ends: [usize; 2],
    pub is_arc: bool,
    capacity: usize,
}

/// Something that fails, with the links and nodes that it takes down.
#[derive(Debug, Clone)]
pub struct Unit {
    pub name: String,
    pub p: u128,
    links: Vec<usize>,
    nodes: Vec<usize>,
}

#[derive(Debug, Clone)]
pub struct Net {
    pub node_count: usize,
    pub links: Vec<Link>,
    /// Links first. Bit i of a state is set when unit i is up.
    pub units: Vec<Unit>,
    node_capacities: Vec<Option<usize>>,
    /// Each route's links, and its two ends.
    routes: Vec<(Vec<usize>, [usize; 2])>,
    pub script: String,
    pub random: Xoshiro256PlusPlus,
}

#[derive(Debug, Clone)]
pub enum Target {
    Each(usize, Vec<usize>),
    Any(usize, Vec<usize>),
    Mutual(Vec<usize>),
    Demand(usize, usize, usize),
    Routed(Box<Target>),
    /// From any of the first nodes to so many of the second.
    Counted(Vec<usize>, usize, Vec<usize>),
    Quorum(usize, Vec<usize>),
    Both(Box<[Target; 2]>),
    Either(Box<[Target; 2]>),
}

impl std::fmt::Display for Target {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let set =
            |nodes: &[usize]| nodes.iter().map(|node| format!("n{node}")).collect::<Vec<_>>().join(", ");
        match self {
            Self::Each(source, sinks) => write!(f, "n{source} to {{{}}}", set(sinks)),
            Self::Any(source, sinks) => write!(f, "n{source} to any {{{}}}", set(sinks)),
            Self::Mutual(nodes) => write!(f, "{{{}}}", set(nodes)),
            Self::Demand(source, sink, amount) => write!(f, "n{source} to n{sink} demand {amount}"),
            Self::Counted(sources, needed, sinks) => {
                write!(f, "any {{{}}} to {needed} of {{{}}}", set(sources), set(sinks))
            }
            Self::Quorum(needed, nodes) => write!(f, "{needed} of {{{}}}", set(nodes)),
            Self::Both(parts) => write!(f, "({} and {})", parts[0], parts[1]),
            Self::Either(parts) => write!(f, "({} or {})", parts[0], parts[1]),
            Self::Routed(inner) => write!(f, "{inner} via routes"),
        }
    }
}

impl Net {
    /// A multigraph with loops and with probabilities of 0 and 1, of at most 12 units.
    pub fn random(seed: u64, features: Features) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let node_count = random.random_range(2..=6);
        let link_count = random.random_range(node_count - 1..=if features.hazards { 8 } else { 10 });
        let node_capacities = (0..node_count)
            .map(|_| (features.capacities && random.random_bool(0.3)).then(|| random.random_range(1..4)))
            .collect();
        let mut net = Self {
            node_count,
            links: Vec::new(),
            units: Vec::new(),
            node_capacities,
            routes: Vec::new(),
            script: String::new(),
            random,
        };
        for (node, capacity) in net.node_capacities.iter().enumerate() {
            writeln!(
                net.script,
                "node n{node}{}",
                capacity.map_or(String::new(), |capacity| format!(" [capacity = {capacity}]"))
            )
            .unwrap();
        }
        (0..link_count).for_each(|number| net.add_link(number, features));
        if features.hazards {
            net.add_hazards();
        }
        if features.routes {
            (0..6).for_each(|_| net.add_route());
        }
        net
    }

    fn add_unit(&mut self, name: String, links: Vec<usize>, nodes: Vec<usize>) -> u128 {
        let p = [0, 100, 99, 1]
            .get(self.random.random_range(0..20))
            .copied()
            .unwrap_or_else(|| self.random.random_range(20..99));
        self.units.push(Unit { name, p, links, nodes });
        p
    }

    fn add_link(&mut self, number: usize, features: Features) {
        // The first links form a tree, so that most networks can work.
        let mut ends = if number + 1 < self.node_count {
            [self.random.random_range(0..=number), number + 1]
        } else {
            [self.node(), self.node()]
        };
        if self.random.random_bool(0.2) {
            ends.reverse();
        }
        let link = Link {
            ends,
            is_arc: features.arcs && self.random.random_bool(0.6),
            capacity: self.random.random_range(1..4),
        };
        let (p, sign) = (
            self.add_unit(format!("e{number}"), vec![number], Vec::new()),
            if link.is_arc { "->" } else { "--" },
        );
        writeln!(
            self.script,
            "e{number}: n{} {sign} n{} [p = {p}%, capacity = {}]",
            ends[0], ends[1], link.capacity
        )
        .unwrap();
        self.links.push(link);
    }

    fn add_hazards(&mut self) {
        let risk_count = self.random.random_range(0..=2);
        for node in self.some(self.node_count, 0.4).into_iter().take(4 - risk_count) {
            let p = self.add_unit(format!("n{node}"), Vec::new(), vec![node]);
            writeln!(self.script, "node n{node} [p = {p}%]").unwrap();
        }
        for risk in 0..risk_count {
            let (links, mut nodes) = (self.some(self.links.len(), 0.3), self.some(self.node_count, 0.1));
            nodes.truncate(usize::from(self.random.random_bool(0.4)));
            let members: Vec<_> = links
                .iter()
                .map(|link| format!("e{link}"))
                .chain(nodes.iter().map(|node| format!("n{node}")))
                .collect();
            let p = self.add_unit(format!("r{risk}"), links, nodes);
            writeln!(self.script, "risk r{risk}: {} [p = {p}%]", members.join(", ")).unwrap();
        }
    }

    fn add_route(&mut self) {
        let (mut links, mut nodes) = (Vec::new(), vec![self.node()]);
        for _ in 0..self.random.random_range(1..=3) {
            let onward: Vec<_> =
                self.steps(nodes[nodes.len() - 1]).filter(|(_, next)| !nodes.contains(next)).collect();
            if !onward.is_empty() {
                let (link, next) = onward[self.random.random_range(0..onward.len())];
                links.push(link);
                nodes.push(next);
            }
        }
        if !links.is_empty() {
            let names: Vec<_> = links.iter().map(|link| format!("e{link}")).collect();
            writeln!(self.script, "route v{}: {}", self.routes.len(), names.join(", ")).unwrap();
            self.routes.push((links, [nodes[0], nodes[nodes.len() - 1]]));
        }
    }

    pub fn node(&mut self) -> usize {
        self.random.random_range(0..self.node_count)
    }

    /// At least one of the numbers below `count`.
    fn some(&mut self, count: usize, share: f64) -> Vec<usize> {
        let certain = self.random.random_range(0..count);
        (0..count).filter(|&item| item == certain || self.random.random_bool(share)).collect()
    }

    /// One of every kind.
    pub fn targets(&mut self) -> Vec<Target> {
        let count = self.node_count;
        vec![
            Target::Each(0, vec![count - 1]),
            Target::Each(self.node(), vec![self.node()]),
            Target::Each(self.node(), self.some(count, 0.3)),
            Target::Each(0, (0..count).collect()),
            Target::Any(self.node(), self.some(count, 0.3)),
            Target::Mutual(self.some(count, 0.4)),
            Target::Mutual((0..count).collect()),
        ]
    }

    /// A target with counts, and `depth` levels of `and` and `or`.
    pub fn combined_target(&mut self, depth: usize) -> Target {
        if depth > 0 {
            let parts = Box::new([self.combined_target(depth - 1), self.combined_target(depth / 2)]);
            return if self.random.random() { Target::Both(parts) } else { Target::Either(parts) };
        }
        let nodes = self.some(self.node_count, 0.6);
        let needed = self.random.random_range(1..=nodes.len());
        if self.random.random() {
            Target::Quorum(needed, nodes)
        } else {
            Target::Counted(self.some(self.node_count, 0.15), needed, nodes)
        }
    }

    pub fn has_arcs(&self) -> bool {
        self.links.iter().any(|link| link.is_arc)
    }

    pub fn has_routes(&self) -> bool {
        !self.routes.is_empty()
    }

    /// For each node, the least node that it is joined to by the links kept, whichever way they point.
    pub fn pieces(&self, is_kept: impl Fn(usize, &Link) -> bool) -> Vec<usize> {
        let mut pieces: Vec<_> = (0..self.node_count).collect();
        for (_, link) in self.links.iter().enumerate().filter(|(number, link)| is_kept(*number, link)) {
            let [a, b] = link.ends.map(|end| pieces[end]);
            pieces.iter_mut().filter(|piece| **piece == a.max(b)).for_each(|piece| *piece = a.min(b));
        }
        pieces
    }

    fn steps(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        self.links.iter().enumerate().filter_map(move |(number, link)| match link.ends {
            [from, to] if from == node => Some((number, to)),
            [from, to] if to == node && !link.is_arc => Some((number, from)),
            _ => None,
        })
    }

    /// Whether the network works, for each state.
    pub fn truth_table(&self, target: &Target) -> Vec<bool> {
        (0..1usize << self.units.len()).map(|state| self.works(target, state, false)).collect()
    }

    fn works(&self, target: &Target, state: usize, is_routed: bool) -> bool {
        let down =
            || self.units.iter().enumerate().filter(|(unit, _)| state >> unit & 1 == 0).map(|(_, unit)| unit);
        let node_up = |node: usize| down().all(|unit| !unit.nodes.contains(&node));
        let link_up = |link: &usize| {
            down().all(|unit| !unit.links.contains(link)) && self.links[*link].ends.into_iter().all(node_up)
        };
        let edges: Vec<_> = if is_routed {
            let usable = self.routes.iter().filter(|(links, _)| links.iter().all(link_up));
            usable
                .map(|(links, ends)| Link {
                    ends: *ends,
                    is_arc: links.iter().any(|&link| self.links[link].is_arc),
                    capacity: 0,
                })
                .collect()
        } else {
            (0..self.links.len()).filter(link_up).map(|link| self.links[link].clone()).collect()
        };
        let arcs = || {
            edges
                .iter()
                .flat_map(|edge| [Some(edge.ends), (!edge.is_arc).then_some([edge.ends[1], edge.ends[0]])])
                .flatten()
        };
        let reached = |source: usize| {
            let spread = |set: usize, _| arcs().fold(set, |set, [from, to]| set | (set >> from & 1) << to);
            (0..self.node_count).fold(usize::from(node_up(source)) << source, spread)
        };
        let set = |nodes: &[usize]| nodes.iter().fold(0, |set, node| set | 1 << node);
        match target {
            Target::Each(source, sinks) => set(sinks) & !reached(*source) == 0,
            Target::Any(source, sinks) => set(sinks) & reached(*source) != 0,
            Target::Mutual(nodes) => nodes.iter().all(|&node| set(nodes) & !reached(node) == 0),
            Target::Demand(source, sink, amount) => self.can_carry(&edges, *source, *sink, *amount),
            Target::Routed(inner) => self.works(inner, state, true),
            Target::Counted(sources, needed, sinks) => {
                (set(sinks) & sources.iter().fold(0, |all, &source| all | reached(source))).count_ones()
                    as usize
                    >= *needed
            }
            Target::Quorum(needed, nodes) => nodes.iter().any(|&node| {
                nodes
                    .iter()
                    .filter(|&&other| reached(node) >> other & reached(other) >> node & 1 == 1)
                    .count()
                    >= *needed
            }),
            Target::Both(parts) => parts.iter().all(|part| self.works(part, state, is_routed)),
            Target::Either(parts) => parts.iter().any(|part| self.works(part, state, is_routed)),
        }
    }

    /// Augments one unit at a time. Node v is split into 2v, where links enter, and 2v + 1.
    fn can_carry(&self, edges: &[Link], source: usize, sink: usize, amount: usize) -> bool {
        fn push(room: &mut [[usize; 12]; 12], seen: &mut [bool; 12], from: usize, sink: usize) -> bool {
            seen[from] = true;
            from == sink
                || (0..12).any(|to| {
                    let is_pushed = !seen[to] && room[from][to] > 0 && push(room, seen, to, sink);
                    room[from][to] -= usize::from(is_pushed);
                    room[to][from] += usize::from(is_pushed);
                    is_pushed
                })
        }
        let mut room = [[0; 12]; 12];
        for (node, capacity) in self.node_capacities.iter().enumerate() {
            room[2 * node][2 * node + 1] = capacity.unwrap_or(amount);
        }
        for Link { ends: [from, to], is_arc, capacity } in edges {
            room[2 * from + 1][2 * to] += capacity;
            room[2 * to + 1][2 * from] += if *is_arc { 0 } else { *capacity };
        }
        (0..amount).all(|_| push(&mut room, &mut [false; 12], 2 * source, 2 * sink + 1))
    }

    /// The probability of the working states, with one unit perhaps fixed up or down.
    pub fn reliability(&self, table: &[bool], fixed: Option<(usize, bool)>) -> BigRational {
        let p = |unit: usize| {
            fixed
                .filter(|(which, _)| *which == unit)
                .map_or(self.units[unit].p, |(_, is_up)| SCALE * u128::from(is_up))
        };
        let weight = |state: usize| {
            (0..self.units.len())
                .map(|unit| if state >> unit & 1 == 1 { p(unit) } else { SCALE - p(unit) })
                .product::<u128>()
        };
        let total: u128 = (0..table.len()).filter(|&state| table[state]).map(weight).sum();
        BigRational::new(total.into(), SCALE.pow(self.units.len() as u32).into())
    }

    /// The units with these names, as the bits of a state.
    pub fn bits(&self, names: &serde_json::Value) -> usize {
        let bit =
            |name: &serde_json::Value| 1 << self.units.iter().position(|unit| *name == unit.name).unwrap();
        crate::support::items(names).iter().map(bit).sum()
    }
}

pub fn to_float(value: &BigRational) -> f64 {
    value.to_f64().unwrap()
}

pub fn complement(value: &BigRational) -> BigRational {
    BigRational::from_integer(1.into()) - value
}

/// One question about one random network, with the truth.
#[derive(Clone)]
pub struct Case {
    pub net: Net,
    pub target: Target,
    pub table: Vec<bool>,
    pub reliability: BigRational,
}

impl Case {
    pub fn new(net: &Net, target: Target) -> Self {
        let table = net.truth_table(&target);
        Self { net: net.clone(), reliability: net.reliability(&table, None), table, target }
    }

    pub fn context(&self) -> String {
        format!("{}target {}", self.net.script, self.target)
    }

    /// Checks `reliability` and `unreliability`, and their exact twins if the result has them.
    #[track_caller]
    pub fn check(&self, result: &serde_json::Value) {
        for (key, wanted) in
            [("reliability", self.reliability.clone()), ("unreliability", complement(&self.reliability))]
        {
            crate::support::assert_close(&result[key], to_float(&wanted), &self.context());
            if let Some(got) = result.get(format!("{key}_exact")) {
                assert_eq!(*got, wanted.to_string(), "{}", self.context());
            }
        }
    }
}

/// That a result is of the kind asked for. The checks of values take fractions where they find them, so
/// this is what notices an `exact` or a `using` that was ignored.
pub fn check_clauses(question: &str, result: &serde_json::Value) {
    const QUANTITIES: [&str; 14] = [
        "reliability",
        "unreliability",
        "delivered",
        "importance",
        "birnbaum",
        "improvement",
        "criticality",
        "raw",
        "rrw",
        "probability",
        "lower",
        "upper",
        "near",
        "far",
    ];
    let mut words = question.split_whitespace();
    assert_eq!(result["command"], words.next().unwrap(), "{question}");
    if let Some(method) = words.skip_while(|word| *word != "using").nth(1) {
        assert_eq!(result["method"], method, "{question}");
    }
    let rows = result.get("rows").map_or(&[][..], crate::support::items);
    for part in rows.iter().chain([result]) {
        for key in QUANTITIES.into_iter().filter(|key| part[key].is_number()) {
            let has_twin = part[format!("{key}_exact")].is_string();
            assert!(has_twin || !question.contains(" exact"), "{question}: no exact {key} in {part}");
        }
    }
}

/// Asks the questions, in which `@` stands for the target, about each target of one network.
pub fn ask<const N: usize>(
    net: &Net,
    targets: Vec<Target>,
    questions: [&str; N],
) -> Vec<(Case, [serde_json::Value; N])> {
    assert!(!targets.is_empty());
    let lines: Vec<_> = targets
        .iter()
        .flat_map(|target| questions.map(|question| question.replace('@', &target.to_string()) + "\n"))
        .collect();
    let results = crate::support::json(&(net.script.clone() + &lines.concat()));
    assert_eq!(results.len(), lines.len(), "{}", net.script);
    lines.iter().zip(&results).for_each(|(question, result)| check_clauses(question, result));
    let mut results = results.into_iter();
    targets
        .into_iter()
        .map(|target| (Case::new(net, target), std::array::from_fn(|_| results.next().unwrap())))
        .collect()
}

/// The same, for every kind of target on `count` networks with every mix of arcs and hazards.
pub fn ask_mixed<const N: usize>(
    count: u64,
    questions: [&str; N],
) -> impl Iterator<Item = (Case, [serde_json::Value; N])> {
    (0..count).flat_map(move |seed| {
        let mut net = Net::random(seed, Features::mixed(seed));
        let targets = net.targets();
        ask(&net, targets, questions)
    })
}
