//! The phrases of an instruction: templates for those it builds, and patterns for those it
//! resolves.

use super::{Analyser, Argument, Pattern, PatternId, Piece, Probe, Template};
use crate::cc::grammar::{ClassId, Kind};
use crate::cc::options::out_of_memory;
use crate::cc::record::{Head, NodeId, Role, Span, Visit};
use crate::cc::symbol::Symbol;
use crate::source::Result;

/// About twice what a node of a template or pattern takes, so that the constants leave half
/// of the working area to the statements.
const BYTES_PER_NODE: usize = 96;

impl Analyser<'_> {
    pub(super) fn argument(&mut self, node: NodeId) -> Result<Argument> {
        match (self.scratch[node].class, self.scratch[node].role) {
            (class, Role::Parameter) if class.is_handed_on() => {
                Ok(Argument::HandedOn(self.parameter_at(node).slot))
            }
            (ClassId::PI, _) => Ok(Argument::Subject(self.parameter_at(node))),
            (ClassId::RESOLVED, _) => self.pattern(self.scratch.component(node, 0)),
            (ClassId::GENERATED, _) => self.generated(node),
            _ => self.template(node).map(Argument::Record),
        }
    }

    /// The phrase of a LET that generates, which may have been recognised as one to resolve.
    pub(super) fn generated(&mut self, node: NodeId) -> Result<Argument> {
        match *self.scratch.components(node) {
            [phrase] => Ok(Argument::Generated(
                self.scratch[phrase].class,
                self.template(phrase)?,
            )),
            _ => self.argument(node),
        }
    }

    pub(super) fn template(&mut self, root: NodeId) -> Result<Template> {
        let whole = self.scratch[root].text;
        let copy = self
            .constants
            .spell(self.scratch.spelling(whole).iter().copied());
        let moved = |at: u32| at - whole.start + copy.start;

        let mut pieces = Vec::new();
        for visit in self.visits(root)? {
            let Visit::Leave(id) = visit else { continue };
            let node = self.scratch[id];
            let head = Head {
                text: Span::new(moved(node.text.start), moved(node.text.end)),
                ..node.head()
            };
            // A label or an A register belongs to a call, so neither is ever a constant.
            let piece = match (node.class, node.role) {
                (_, Role::Parameter) => Piece::Parameter(self.parameter_at(id)),
                (ClassId::A, _) => Piece::Register(head, self.register(node.category)),
                (ClassId::LABEL, _) => Piece::Label(self.outline(id)),
                _ => self.node_piece(id, head, &mut pieces),
            };
            pieces.push(piece);
        }
        Ok(pieces.into())
    }

    /// The piece for a node whose components end `pieces`. If all are constant, so is it.
    fn node_piece(&mut self, node: NodeId, head: Head, pieces: &mut Vec<Piece>) -> Piece {
        let components = self.scratch.components(node).len();
        let is_list = self.grammar[head.class].kind == Kind::List;
        let first = pieces.len() - components;
        let constant = |piece: &Piece| match piece {
            Piece::Constant(node) => Some(*node),
            _ => None,
        };
        if let Some(constants) = pieces[first..].iter().map(constant).collect() {
            pieces.truncate(first);
            self.constants.pending = constants;
            return Piece::Constant(match is_list {
                true => self.constants.join_list(head, 0),
                false => self.constants.join(head, Role::Plain, 0),
            });
        }
        let head = self.outline(node);
        match is_list {
            true => Piece::List { head, components },
            false => Piece::Node { head, components },
        }
    }

    /// The head of a node whose components vary: its text has a mark in place of each.
    fn outline(&mut self, node: NodeId) -> Head {
        let head = self.scratch[node].head();
        let mut symbols = Vec::new();
        let mut at = head.text.start;
        for &component in self.scratch.components(node) {
            let text = self.scratch[component].text;
            symbols.extend(self.scratch.spelling(Span::new(at, text.start)));
            symbols.push(Symbol::COMPONENT);
            at = text.end;
        }
        symbols.extend(self.scratch.spelling(Span::new(at, head.text.end)));
        let text = self.constants.spell(symbols);
        Head { text, ..head }
    }

    fn pattern(&mut self, root: NodeId) -> Result<Argument> {
        let (mut probes, mut settings) = (Vec::new(), Vec::new());
        // The probe of each node above, and how many of its components have been passed.
        let mut above = vec![(0, 0)];
        for visit in self.visits(root)? {
            let Visit::Enter(id) = visit else {
                above.pop();
                continue;
            };
            let node = self.scratch[id];
            let mut categories = (node.category, node.category);
            if let Role::Parameter = node.role {
                let parameter = self.settable(self.parameter_at(id))?;
                self.resolvable.insert(parameter.slot);
                settings.push((parameter.slot, probes.len()));
                // An [AB] that serves as an [ABN] cannot take a number.
                categories = match parameter.class {
                    ClassId::AB => (1, 2),
                    _ => (0, i64::MAX),
                };
            }
            let (holder, passed) = above.last_mut().expect("the root has an entry above it");
            probes.push(Probe {
                holder: *holder,
                component: std::mem::replace(passed, *passed + 1),
                categories,
            });
            above.push((probes.len() - 1, 0));
        }
        let id = PatternId(self.library.patterns.len() as u32);
        self.library.patterns.push(Pattern {
            class: self.scratch[root].class,
            probes: probes.into(),
            settings: settings.into(),
        });
        Ok(Argument::Resolved(id))
    }

    /// A walk round a phrase, whose shared parts may make it far larger than its line.
    fn visits(&mut self, root: NodeId) -> Result<Vec<Visit>> {
        let room = (self.options.memory / BYTES_PER_NODE).saturating_sub(self.library.nodes);
        let visits: Vec<_> = self.scratch.walk(root).take(2 * room + 1).collect();
        if visits.len() > 2 * room {
            return Err(out_of_memory("the phrases of the routines"));
        }
        self.library.nodes += visits.len() / 2;
        Ok(visits)
    }
}
