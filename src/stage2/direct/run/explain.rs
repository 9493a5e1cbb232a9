//! What happens after a fault: the classic message on channel 4, and the same in words.

use super::state::Run;
use crate::channels::Channel;
use crate::source::{Diagnostic, Error, Result, Setting};
use crate::stage2::direct::code::{Address, Op, Position};
use crate::stage2::direct::expression::ExpressionError;
use crate::stage2::direct::fault::Fault;
use crate::stage2::direct::span::Span;
use crate::stage2::direct::window::Register;
use crate::stage2::errors::{Code, placed};
use crate::stage2::syntax::{MacroId, printable, quote};

/// How many of the innermost calls an explanation shows, and the traceback of FULL.
const CALLS_SHOWN: usize = 10;

/// When it is text that has filled the storage, its traceback shows this much of each line.
const LINE_SHOWN: usize = 1000;

/// The longest cycle of macros that is looked for in a runaway recursion.
const LONGEST_CYCLE: usize = 100;

/// The parameters that an operation of baseline code needs, in order.
fn operands(op: Op) -> (Register, Register) {
    use Op::*;
    match op {
        Store {
            name: first,
            value: second,
        }
        | BranchOnText {
            one: first,
            other: second,
            ..
        } => (first, second),
        Value(_, only)
        | Stored(_, only)
        | Defined(only)
        | Following(only)
        | Length(only)
        | Code(only)
        | Evaluate(only) => (only, only),
        _ => (Register(0), Register(0)),
    }
}

impl Run<'_, '_, '_> {
    /// Deals with a fault at `address`, and gives the place to go on at.
    #[cold]
    pub(in crate::stage2::direct) fn recover(
        &mut self,
        fault: Fault,
        address: Address,
    ) -> Result<Address> {
        use Fault::*;
        let resume = self.program.origin(address).resume;
        let code = match fault {
            Failed => {
                return Err(self
                    .failure
                    .take()
                    .expect("the error is stored with the fault"));
            }
            TooDeep | OutOfStorage => Code::Full,
            _ if address.index() >= self.program.optimized_start.index() => {
                self.text.clear_line();
                self.profile.reached[resume.index()] = true;
                return Ok(resume);
            }
            CannotRead | CannotWrite | CannotRewind | CopyRanOut | EndsTooSoon => Code::Ioch,
            Expression => Code::Expr,
            _ => Code::Conv,
        };
        let at = address;
        self.issue(code, fault, at)?;
        if let Some(kind) = code.fatal() {
            return Err(Error::of(kind, vec![self.explain(code, fault, at)]));
        }
        let explanation = self
            .errors
            .wants_explanation()
            .then(|| self.explain(code, fault, at));
        self.errors.add(explanation);
        Ok(if code == Code::Expr {
            address.plus(1)
        } else {
            resume
        })
    }

    /// Writes the message and its traceback.
    fn issue(&mut self, code: Code, fault: Fault, at: Address) -> Result<()> {
        self.channels.message(Channel::MESSAGES, code.letters())?;
        let line = self.text.get(self.text.line());
        if code != Code::Full && !line.is_empty() {
            self.channels.write(Channel::MESSAGES, line)?;
        }
        let calls = if code == Code::Full {
            CALLS_SHOWN
        } else {
            usize::MAX
        };
        let width = if fault == Fault::OutOfStorage {
            LINE_SHOWN
        } else {
            usize::MAX
        };
        for call in self.active_calls().take(calls).collect::<Vec<_>>() {
            let line = self.calling_line(call, at, width);
            self.channels.write(Channel::MESSAGES, &line)?;
        }
        Ok(())
    }

    /// The number of each active call, innermost first, and where its caller's window begins.
    fn active_calls(&self) -> impl Iterator<Item = (usize, usize)> {
        let mut base = self.base as usize;
        self.frames
            .iter()
            .enumerate()
            .rev()
            .map(move |(call, frame)| {
                base -= usize::from(frame.shift);
                (call, base)
            })
    }

    /// The macro of an active call, counted from the outermost.
    fn called(&self, call: usize, at: Address) -> MacroId {
        let inside = self.frames.get(call + 1).map_or(at, |next| next.site);
        self.program.origin(inside).owner
    }

    /// The first `width` bytes of a calling line. The template has what optimized code left out.
    fn calling_line(&self, (call, base): (usize, usize), at: Address, width: usize) -> Vec<u8> {
        let frame = self.frames[call];
        let template = self.deck.template(self.called(call, at));
        let mut line = Vec::new();
        let mut add =
            |text: &[u8]| line.extend_from_slice(&text[..text.len().min(width - line.len())]);
        match self.program.code[frame.site.index()] {
            Op::SubmitValue(site, ..) if frame.is_partial => add(&template[..site.known as usize]),
            Op::Call {
                arguments: Register(first),
                ..
            } => {
                let mut literals =
                    template.split(|&character| character == self.deck.flags.parameter);
                add(literals.next().unwrap_or_default());
                let arguments = &self.registers[base + usize::from(first)..];
                for (literal, argument) in literals.zip(arguments) {
                    add(self.text.get(argument.span));
                    add(literal);
                }
                return line;
            }
            _ => {}
        }
        add(self.text.get(frame.line));
        line
    }

    fn explain(&self, code: Code, fault: Fault, at: Address) -> Diagnostic {
        let listing = &self.deck.listing;
        let mut diagnostic = code.explained(self.cause(fault, at));
        let Some(nested) = self.frames.len().checked_sub(1) else {
            return placed(diagnostic, self.input_place().latest);
        };
        diagnostic = diagnostic.at(listing.locate(self.program.origin(at).at));

        let cycle = (code == Code::Full).then(|| self.cycle(at)).flatten();
        let shown = cycle
            .as_ref()
            .map_or(CALLS_SHOWN, |cycle| cycle.len().min(CALLS_SHOWN));
        let called_from = |call, place: String| {
            format!(
                "in {}, {place}",
                quote(&self.calling_line(call, at, LINE_SHOWN))
            )
        };
        for call in self.active_calls().take(shown.min(nested)) {
            let site = listing.cite(self.program.origin(self.frames[call.0].site).at);
            diagnostic = diagnostic.note(called_from(call, format!("called at {site}")));
        }
        if nested > shown {
            diagnostic = diagnostic.note(format!("in {} more calls", nested - shown));
        }
        diagnostic = diagnostic.note(called_from((0, 0), self.input_place().to_string()));

        if let Some(cycle) = cycle {
            let names: Vec<_> = cycle
                .iter()
                .chain(&cycle[..1])
                .map(|&id| self.deck.name(id))
                .collect();
            diagnostic = diagnostic.note(format!("the cycle is {}", names.join(" -> ")));
        }
        match code {
            Code::Full => diagnostic
                .note("if this is no runaway, it needs more memory")
                .about(Setting::Memory),
            _ => diagnostic,
        }
    }

    /// The macros that the innermost calls keep going through, beginning with the one defined first.
    fn cycle(&self, at: Address) -> Option<Vec<MacroId>> {
        let innermost = (0..self.frames.len()).rev().take(3 * LONGEST_CYCLE);
        let macros: Vec<_> = innermost.map(|call| self.called(call, at)).collect();
        let repeats = |&period: &usize| {
            let tested = (3 * period).max(macros.len() / 2);
            macros[period..tested] == macros[..tested - period]
        };
        let mut cycle = macros[..(1..=macros.len() / 3).find(repeats)?].to_vec();
        cycle.reverse();
        let first = (0..cycle.len()).min_by_key(|&n| cycle[n])?;
        cycle.rotate_left(first);
        Some(cycle)
    }

    fn cause(&self, fault: Fault, at: Address) -> String {
        let channel = |digit: Option<u8>| match digit {
            Some(digit) => format!("channel {digit}"),
            None => "a channel that is not a digit".into(),
        };
        let value = |Register(number)| self.registers[self.base as usize + usize::from(number)];
        let op = self.program.code[at.index()];
        let (first, second) = operands(op);
        match fault {
            Fault::Undefined => {
                let Register(missing) = if value(first).defined().is_none() {
                    first
                } else {
                    second
                };
                let template = quote(self.deck.template(self.program.origin(at).owner));
                format!(
                    "parameter {} is undefined in this call of {template}",
                    missing + 1
                )
            }
            Fault::UnknownConversion => "there is no such conversion: they are 0 to 8".into(),
            Fault::NotOneCharacter => {
                format!(
                    "conversion 8 needs one character, not {}",
                    self.quoted(value(first).span)
                )
            }
            Fault::TooManySymbols => "a call can have only ten created symbols".into(),
            Fault::NoFormat => "F1 has an empty line to write, and no format follows it".into(),
            Fault::Complaint => match (op, self.text.line()) {
                (Op::Complain(function), _) if function != b'E' => {
                    format!("there is no function {}", quote(&[function]))
                }
                (_, Span { length: 0, .. }) => "the macro reports an error".into(),
                (_, line) => format!("the macro reports {}", self.quoted(line)),
            },
            Fault::Expression => self
                .expression_error
                .map(|(text, expression_error)| self.describe_expression(text, expression_error))
                .unwrap_or_default(),
            Fault::CannotRead => format!("{} cannot be read", channel(self.input)),
            Fault::CannotRewind => format!("{} cannot be rewound", channel(self.input)),
            Fault::CannotWrite => {
                let (Op::Write(port, _) | Op::Copy(port)) = op else {
                    unreachable!("only F1 and F2 choose a channel");
                };
                format!("{} cannot be written", channel(port.channel))
            }
            Fault::CopyRanOut => {
                format!(
                    "{} ends before a line that begins with {}",
                    channel(self.input),
                    self.quoted(value(first).span)
                )
            }
            Fault::EndsTooSoon => format!(
                "the input ends too soon: {}",
                printable(self.text.get(self.text.line()))
            ),
            Fault::TooDeep => format!("more than {} calls are active", self.options.depth()),
            Fault::OutOfStorage => format!(
                "the text in use needs more than {} bytes",
                self.options.storage()
            ),
            Fault::Stop | Fault::Sampled | Fault::GuardFailed | Fault::Failed => {
                unreachable!("{fault:?} has no message")
            }
        }
    }

    fn describe_expression(&self, expression: Span, expression_error: ExpressionError) -> String {
        let what = match expression_error {
            ExpressionError::MissingOperand => "an operand is missing at the end".into(),
            ExpressionError::BadNumeral(operand) => format!(
                "{} begins with a digit but is not a number",
                self.quoted(operand)
            ),
            ExpressionError::BadValue(name) => {
                let cell = self
                    .memory
                    .cell(self.memory.search(self.text.bytes(), name));
                format!(
                    "{} holds {}, which is not a number",
                    self.quoted(name),
                    quote(cell.text())
                )
            }
            ExpressionError::MissingOperator => "an operator is missing after a group".into(),
            ExpressionError::UnmatchedClose => "a group is closed that was never opened".into(),
            ExpressionError::Overflow => "a number does not fit in 64 bits".into(),
            ExpressionError::DivisionByZero => "there is a division by zero".into(),
            ExpressionError::TooDeep => "too many groups are open".into(),
        };
        format!("in {}, {what}", self.quoted(expression))
    }

    fn quoted(&self, span: Span) -> String {
        quote(self.text.get(span))
    }
}
