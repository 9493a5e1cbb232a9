//! The phrases of an instruction: templates for those it builds, and patterns for those it
//! resolves.

use super::analyser::Analyser;
use super::instruction::{Access, Argument, Parameter, Piece, Resolution, Template};
use crate::cc::ids::ClassId;
use crate::cc::options::out_of_memory;
use crate::cc::pattern::{Link, Pattern, Test};
use crate::cc::record::{NodeId, Span, Visit};
use crate::cc::symbol::Symbol;
use crate::source::Result;

/// About twice what a node of a template or pattern takes, so that the constants leave half
/// of the working area to the statements.
const BYTES_PER_NODE: usize = 96;

impl Analyser<'_> {
    pub(super) fn argument(&mut self, node: NodeId) -> Result<Argument> {
        if self.scratch.is_parameter(node)
            && let Parameter {
                slot,
                access: Access::Whole | Access::HandedOn,
                ..
            } = self.parameter_at(node)
        {
            return Ok(Argument::Copy(slot));
        }
        Ok(match self.scratch.class(node) {
            ClassId::PI => Argument::Subject(self.parameter_at(node)),
            ClassId::RESOLVED => {
                let pattern = self.pattern(self.scratch.component(node, 0))?;
                Argument::Resolved(self.library.patterns.alloc(pattern))
            }
            ClassId::GENERATED => self.generated(node)?,
            _ => match self.template(node)? {
                template if let [Piece::Constant(constant)] = *template => {
                    Argument::Constant(constant)
                }
                template => Argument::Built(template),
            },
        })
    }

    pub(super) fn resolution(&mut self, subject: NodeId, phrase: NodeId) -> Result<Resolution> {
        let subject = self.parameter_at(subject);
        Ok(match self.scratch.is_parameter(phrase) {
            true => Resolution::HandedOn(subject, self.parameter_at(phrase).slot),
            false => Resolution::Literal(subject, self.pattern(self.scratch.component(phrase, 0))?),
        })
    }

    /// The phrase of a LET that generates, which may have been recognised as one to resolve.
    pub(super) fn generated(&mut self, node: NodeId) -> Result<Argument> {
        if self.scratch.is_parameter(node) {
            return self.argument(node);
        }
        let phrase = self.scratch.component(node, 0);
        Ok(Argument::Generated(
            self.scratch.class(phrase),
            self.template(phrase)?,
        ))
    }

    fn template(&mut self, root: NodeId) -> Result<Template> {
        let whole = self.scratch.text(root);
        let copy = self
            .constants
            .spell(self.scratch.spelling(whole).iter().copied());
        let moved = |at: u32| at - whole.start + copy.start;

        let mut pieces = Vec::new();
        for visit in self.visits(root)? {
            let Visit::Leave(node) = visit else { continue };
            let (header, text) = (self.scratch.header(node), self.scratch.text(node));
            let text = Span::new(moved(text.start), moved(text.end));
            let count = self.scratch.count(node);
            // A label or an A register belongs to a call, so neither is ever a constant.
            let piece = match header.class() {
                _ if self.scratch.is_parameter(node) => Piece::Parameter(self.parameter_at(node)),
                ClassId::A => {
                    Piece::Register(header, text, self.register(self.scratch.category(node)))
                }
                ClassId::LABEL => Piece::Label(header, self.outline(node)),
                _ => match take_constants(&mut pieces, count) {
                    Some(components) => {
                        Piece::Constant(self.constants.join(&header, text, &components))
                    }
                    None => Piece::Node(header, self.outline(node), count),
                },
            };
            pieces.push(piece);
        }
        Ok(pieces.into())
    }

    /// The text of a node whose components vary, with a mark in the place of each.
    fn outline(&mut self, node: NodeId) -> Span {
        let Span { start: mut at, end } = self.scratch.text(node);
        let mut symbols = Vec::new();
        for component in self.scratch.components(node) {
            let text = self.scratch.text(component);
            symbols.extend(self.scratch.spelling(Span::new(at, text.start)));
            symbols.push(Symbol::COMPONENT);
            at = text.end;
        }
        symbols.extend(self.scratch.spelling(Span::new(at, end)));
        self.constants.spell(symbols)
    }

    fn pattern(&mut self, root: NodeId) -> Result<Pattern> {
        let (mut nodes, mut settings, mut whole) = (Vec::new(), Vec::new(), None);
        // For each node above, the link to its next component.
        let mut above: Vec<Link> = Vec::new();
        for visit in self.visits(root)? {
            let Visit::Enter(node) = visit else {
                above.pop();
                continue;
            };
            let link = above.last().copied();
            if let Some(next) = above.last_mut() {
                next.component += 1;
            }
            if self.scratch.is_parameter(node) {
                let slot = self.settable(self.parameter_at(node))?.slot;
                self.resolvable.insert(slot);
                match link {
                    Some(link) => settings.push((link, slot)),
                    None => whole = Some(slot),
                }
            }
            nodes.extend(link.zip(self.test(node)));
            above.push(Link {
                parent: nodes.len() as u32,
                component: 0,
            });
        }
        self.library.largest_pattern = self.library.largest_pattern.max(nodes.len() + 1);
        Ok(Pattern {
            class: self.scratch.class(root),
            root: self.test(root).unwrap_or(Test {
                lowest: 0,
                more: u64::MAX,
            }),
            nodes: nodes.into(),
            settings: settings.into(),
            whole,
        })
    }

    /// What a node of a pattern asks of the category in its place.
    fn test(&self, node: NodeId) -> Option<Test> {
        if !self.scratch.is_parameter(node) {
            return Some(Test {
                lowest: self.scratch.category(node),
                more: 0,
            });
        }
        // An [AB] that serves as an [ABN] cannot take a number.
        let is_stand_in = self.parameter_at(node).class != self.scratch.class(node);
        is_stand_in.then_some(Test { lowest: 1, more: 1 })
    }

    /// A walk round a phrase, whose shared parts may make it far larger than its line.
    fn visits(&mut self, root: NodeId) -> Result<Vec<Visit>> {
        let capacity =
            (self.options.limits.memory / BYTES_PER_NODE).saturating_sub(self.library.nodes);
        let visits: Vec<_> = self.scratch.walk(root).take(2 * capacity + 1).collect();
        if visits.len() > 2 * capacity {
            return Err(out_of_memory("the phrases of the routines"));
        }
        self.library.nodes += visits.len() / 2;
        Ok(visits)
    }
}

/// Takes off the last `count` pieces, if all are constants.
fn take_constants(pieces: &mut Vec<Piece>, count: usize) -> Option<Vec<NodeId>> {
    let first = pieces.len() - count;
    let constants = pieces[first..].iter().map(|piece| match piece {
        Piece::Constant(node) => Some(*node),
        _ => None,
    });
    let constants = constants.collect::<Option<_>>()?;
    pieces.truncate(first);
    Some(constants)
}
