//! The trie as code: the depth-first search, with a jump for each thing to try next.
//!
//! It keeps no memo of failures. Instead it goes back only so often, and then leaves the line to
//! the interpreter's search, which takes linear time. So does any part that is too large.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Switch;

use super::body::{Call, INLINE_BUDGET, call_interpreted};
use super::emit::{Builder, field, helper};
use super::flow;
use super::module::{Function, Module};
use super::registers::Content;
use super::strings::Slice;
use crate::stage2::direct::code::Entry;
use crate::stage2::direct::run::Frame;
use crate::stage2::direct::text;
use crate::stage2::syntax::{MacroId, Parameter};
use crate::stage2::templates::{GapId, NodeId, Templates};

/// How many times the gaps of one line may be exhausted.
const FUEL: usize = 64;

/// The most nodes in one function, and on one path through it.
const MOST_NODES: usize = 1500;
const LONGEST_PATH: usize = 64;

/// A line that agrees with a template for so many characters probably calls it.
const KEYWORD: usize = 3;

struct Matcher<'m, 'p> {
    module: &'m mut Module<'p>,
    templates: &'p Templates,
    call: Call,
    end: Value,
    /// The start and end of each parameter on the way to the node being written.
    parameters: Vec<(Value, Value)>,
    give_up: Block,
    nodes_left: usize,
    path_left: usize,
    inline_budget: usize,
}

/// Writes the rest of a function that matches a line from position `at`.
pub(super) fn write<'p>(
    b: &mut Builder,
    module: &mut Module<'p>,
    function: Function,
    call: Call,
    [at, end]: [Value; 2],
) {
    let templates = &module.program.templates;
    let mut matcher = Matcher {
        module,
        templates,
        call,
        end,
        parameters: Vec::new(),
        give_up: b.emit.cold_block(),
        nodes_left: MOST_NODES,
        path_left: LONGEST_PATH,
        inline_budget: 2 * INLINE_BUDGET,
    };
    b.store_constant(8, b.field(field!(shared.fuel)), FUEL);
    let failed = b.emit.create_block();
    let (depth, above) = match function {
        Function::Node(node) => {
            matcher.node(b, node, at, failed);
            (templates.depth(node), templates.gap_above(node))
        }
        Function::Gap(gap) => {
            matcher.gap(b, gap, at, failed);
            (
                templates.depth(templates.after(gap)) - 1,
                templates.gap_after_failure(gap),
            )
        }
        Function::Body(..) => unreachable!("a body does not match"),
    };

    // Both the gaps above and the output need the whole line.
    b.emit.switch_to_block(failed);
    let is_partial = b.load(1, call.frame.plus(offset_of!(Frame, is_partial)));
    b.emit.leave(is_partial, true, matcher.give_up);
    if let Some((gap, start)) = above {
        let at = b.emit.plus(at, start as i64 - depth as i64);
        matcher.go_on_in(b, Function::Gap(gap), at);
    } else {
        b.failure = Some(matcher.give_up);
        let line = b.load_span(call.frame.plus(offset_of!(Frame, line)));
        b.output(line);
        let returned = b.word(0);
        b.emit.ins().return_(&[returned]);
    }

    b.emit.switch_to_block(matcher.give_up);
    let status = b.call(helper!(submit), &[call.window.base, call.frame.base]);
    b.emit.ins().return_(&[status]);
}

impl<'p> Matcher<'_, 'p> {
    fn go_on_in(&mut self, b: &mut Builder, function: Function, at: Value) {
        let Call { window, frame, top } = self.call;
        let matcher = self.module.id(b, function);
        b.emit
            .tail_call(matcher, &[window.base, frame.base, top, at, self.end]);
    }

    /// Matches from `at` below a node, whose label has been read.
    fn node(&mut self, b: &mut Builder, id: NodeId, at: Value, failed: Block) {
        if self.nodes_left == 0 || self.path_left == 0 {
            return b.emit.jump(self.give_up);
        }
        self.nodes_left -= 1;
        self.path_left -= 1;
        let gap = self.templates.gap_at(id);
        let otherwise = gap.map_or(failed, |_| b.emit.create_block());
        if let Some(accepted) = self.templates.accepts(id) {
            let more = b.emit.create_block();
            b.leave_if(at, IntCC::NotEqual, self.end, more);
            self.accept(b, accepted);
            b.emit.switch_to_block(more);
        }
        let branches: Vec<_> = self.templates.branches(id).collect();
        match branches[..] {
            [] => b.emit.jump(otherwise),
            [(_, only)] => self.child(b, only, at, 0, otherwise),
            _ => {
                b.leave_if(at, IntCC::UnsignedGreaterThanOrEqual, self.end, otherwise);
                let place = b.in_text(at);
                let character = b.load(1, place);
                self.children(b, id, (at, character), otherwise);
            }
        }
        if let Some(gap) = gap {
            b.emit.switch_to_block(otherwise);
            self.gap(b, gap, at, failed);
        }
        self.path_left += 1;
    }

    /// Chooses a child by the character at a position, which is not the end.
    fn children(
        &mut self,
        b: &mut Builder,
        id: NodeId,
        (at, character): (Value, Value),
        failed: Block,
    ) {
        let branches = self.templates.branches(id);
        let branches: Vec<_> = branches
            .map(|branch| (branch, b.emit.create_block()))
            .collect();
        let mut switch = Switch::new();
        for &((first, _), block) in &branches {
            switch.set_entry(first.into(), block);
        }
        switch.emit(b.emit, character, failed);
        for ((_, child), block) in branches {
            b.emit.switch_to_block(block);
            self.child(b, child, at, 1, failed);
        }
    }

    /// Reads a label at `at`, of which so many characters have been `checked`, and goes on below.
    fn child(&mut self, b: &mut Builder, id: NodeId, at: Value, checked: usize, failed: Block) {
        let label = self.templates.label(id);
        let after = b.plus(at, label.len());
        if label.len() > checked {
            let place = b.in_text(at);
            // Comparing the first character again may save a comparison.
            let first = if label.len().is_power_of_two() {
                0
            } else {
                checked
            };
            b.expect(place.plus(first), &label[first..], failed);
            b.leave_if(after, IntCC::UnsignedGreaterThan, self.end, failed);
        }
        if !self.parameters.is_empty() {
            self.node(b, id, after, failed);
        } else if self.module.starts.contains(&id) {
            self.go_on_in(b, Function::Node(id), after);
        } else if self.templates.depth(id) >= KEYWORD && self.is_large_and_cold(id) {
            b.emit.jump(self.give_up);
        } else {
            self.node(b, id, after, failed);
        }
    }

    /// Whether no template below a node is hot, in a macro set too large to compile them all.
    fn is_large_and_cold(&self, id: NodeId) -> bool {
        const FEW_MACROS: usize = 40;
        let mut below = vec![id];
        while let Some(id) = below.pop() {
            let accepted = self.templates.accepts(id).map(Entry::general);
            if accepted.is_some_and(|entry| self.module.is_compiled(entry)) {
                return false;
            }
            below.extend(self.templates.branches(id).map(|(_, child)| child));
            below.extend(
                self.templates
                    .gap_at(id)
                    .map(|gap| self.templates.after(gap)),
            );
        }
        self.module.program.entries.len() > FEW_MACROS
    }

    /// Grows a parameter from `start` until all that follows it matches.
    fn gap(&mut self, b: &mut Builder, id: GapId, start: Value, failed: Block) {
        let (next, end) = (self.templates.after(id), self.end);
        let (head, grow) = (b.block_with(1), b.emit.create_block());
        let is_nested = !self.parameters.is_empty();
        let exhausted = if is_nested {
            b.emit.create_block()
        } else {
            failed
        };

        let stop = if self.templates.gap_at(next).is_some() {
            // Any position may begin the next parameter.
            b.jump_with(head, [start]);
            let [at] = b.resume(head);
            self.with_parameter(start, at, |this| this.node(b, next, at, grow));
            b.emit.switch_to_block(grow);
            b.leave_if(at, IntCC::UnsignedGreaterThanOrEqual, end, exhausted);
            let place = b.in_text(at);
            (at, b.load(1, place))
        } else {
            let accepted = self.templates.accepts(next);
            let at_end = accepted.map_or(exhausted, |_| b.emit.create_block());
            if self.templates.takes_rest(id) {
                let is_balanced = b.load(1, self.call.frame.plus(offset_of!(Frame, is_balanced)));
                b.emit
                    .ins()
                    .brif(is_balanced, at_end, &[], head, &[start.into()]);
            } else {
                b.jump_with(head, [start]);
            }
            let stop = b.seek(head, self.templates.stops(id).characters(), end, at_end);
            self.with_parameter(start, stop.0, |this| this.children(b, next, stop, grow));
            if let Some(accepted) = accepted {
                b.emit.switch_to_block(at_end);
                self.with_parameter(start, end, |this| this.accept(b, accepted));
            }
            b.emit.switch_to_block(grow);
            stop
        };
        b.pass_group(stop, end, head, exhausted);
        let further = b.plus(stop.0, 1);
        let is_close = b
            .emit
            .compare(stop.1, IntCC::Equal, b.program.flags.close.into());
        b.emit
            .ins()
            .brif(is_close, exhausted, &[], head, &[further.into()]);

        if is_nested {
            b.emit.switch_to_block(exhausted);
            let fuel = b.get(field!(shared.fuel));
            let fuel = b.emit.plus(fuel, -1);
            b.set(field!(shared.fuel), fuel);
            b.emit.ins().brif(fuel, failed, &[], self.give_up, &[]);
        }
    }

    fn with_parameter(&mut self, start: Value, end: Value, write: impl FnOnce(&mut Self)) {
        self.parameters.push((start, end));
        write(self);
        self.parameters.pop();
    }

    fn accept(&mut self, b: &mut Builder, id: MacroId) {
        let Call { window, frame, top } = self.call;
        for (number, &(start, end)) in self.parameters.iter().take(Parameter::COUNT).enumerate() {
            let text = Slice {
                start,
                length: b.emit.sub(end, start),
            };
            let place = window.plus(number * size_of::<text::Value>());
            b.write_register(place, Content::cut(text, self.end));
        }
        let entry = Entry::general(id);
        let (start, size) = (
            b.program.entries[entry].optimized,
            b.program.entries[entry].code().len(),
        );
        if self.module.can_inline(entry, true) && size <= self.inline_budget {
            self.inline_budget -= size;
            flow::write(
                b,
                self.module,
                &mut self.inline_budget,
                (entry, start),
                self.call,
            );
        } else if self.module.is_compiled(entry) {
            let body = self.module.id(b, self.module.body(entry));
            b.emit.tail_call(body, &[window.base, frame.base, top]);
        } else {
            let status = call_interpreted(b, entry, self.call);
            b.emit.ins().return_(&[status]);
        }
    }
}
