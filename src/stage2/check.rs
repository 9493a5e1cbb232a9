//! Warnings of what is legal in a macro set but probably not meant.

use foldhash::{HashMap, HashSet};

use super::syntax::{
    Action, Body, Deck, MacroId, Nesting, Offset, Parameter, Parameters, Piece, Statement, quote,
};
use super::templates::{Templates, Token};
use crate::source::Diagnostic;

/// Templates that are defined again.
pub(super) fn redefinitions(deck: &Deck) -> Vec<Diagnostic> {
    let mut warnings = Warnings {
        deck,
        found: Vec::new(),
    };
    warnings.redefinitions();
    warnings.in_order()
}

pub(super) fn everything(deck: &Deck) -> Vec<Diagnostic> {
    let mut warnings = Warnings {
        deck,
        found: Vec::new(),
    };
    if let Some(character) = deck.flags.ambiguous() {
        let message = format!("the flag line gives {} two meanings", quote(&[character]));
        warnings.add(
            Offset::default(),
            message,
            "the digits are the fifth character and the nine after it",
        );
    }
    warnings.redefinitions();
    let bodies: Vec<_> = deck.macros().map(|id| deck.body(id)).collect();
    let templates = Templates::new(deck);
    for (id, body) in deck.macros().zip(&bodies) {
        warnings.template(id);
        warnings.elements(id, body);
        warnings.loops(body);
        warnings.skips(body, |statement| {
            skip_by_call(statement, body, &bodies, &templates, deck)
        });
    }
    warnings.in_order()
}

struct Warnings<'a> {
    deck: &'a Deck,
    found: Vec<(Offset, Diagnostic)>,
}

impl Warnings<'_> {
    fn add(&mut self, at: Offset, message: impl Into<String>, note: impl Into<String>) {
        self.found.push((
            at,
            Diagnostic::warning(message)
                .at(self.deck.listing.locate(at))
                .note(note),
        ));
    }

    fn in_order(mut self) -> Vec<Diagnostic> {
        self.found.sort_by_key(|(at, _)| *at);
        self.found.into_iter().map(|(_, warning)| warning).collect()
    }

    fn redefinitions(&mut self) {
        let deck = self.deck;
        let mut firsts = HashMap::default();
        for id in deck.macros() {
            let first = *firsts.entry(deck.template(id)).or_insert(id);
            if first != id {
                let message = format!("the template {} is defined twice", quote(deck.template(id)));
                let note = format!(
                    "the first definition, at {}, stays",
                    deck.listing.cite(deck.start(first))
                );
                self.add(deck.start(id), message, note);
            }
        }
    }

    fn template(&mut self, id: MacroId) {
        let deck = self.deck;
        if deck.template_line(id).is_empty() {
            self.add(
                deck.start(id),
                "this blank line is a template",
                "the lines after it, as far as a closing line, are its body",
            );
        }
        if deck.arity(id) > Parameter::COUNT {
            self.add(
                deck.start(id),
                "this template has more than nine parameters",
                "the rest match, but cannot be named",
            );
        }
    }

    fn elements(&mut self, id: MacroId, body: &Body) {
        let defined = Parameters::first(self.deck.arity(id)).union(body.sets());
        let mut symbols = HashSet::default();
        for (line, statements) in running_lines(body) {
            for (position, statement) in statements.iter().enumerate() {
                for (at, piece) in &statement.pieces {
                    match *piece {
                        Piece::UnknownConversion => {
                            self.add(*at, "there is no such conversion", "they are 0 to 8")
                        }
                        Piece::Created(name) if symbols.insert(name) && symbols.len() == 11 => {
                            self.add(
                                *at,
                                "this is the eleventh created symbol",
                                "a call can have only ten",
                            );
                        }
                        _ => self.need(*at, piece.parameter().into_iter(), defined),
                    }
                }
                let needed = match statement.action {
                    Action::Skip => 1,
                    Action::Store => 2,
                    Action::CompareText(_) | Action::CompareNumbers(_) => 3,
                    _ => 0,
                };
                self.need(statement.at, Parameters::first(needed).iter(), defined);
                self.action(statement, body);
                self.place_on_line(statement, position, &body.lines[line].statements);
            }
        }
    }

    fn need(&mut self, at: Offset, needed: impl Iterator<Item = Parameter>, defined: Parameters) {
        let missing = needed
            .fold(Parameters::default(), Parameters::with)
            .without(defined);
        if let Some(parameter) = missing.iter().next() {
            let message = format!("parameter {} is never defined", parameter.0 + 1);
            self.add(
                at,
                message,
                "neither the template nor conversion 6 or 7 sets it",
            );
        }
    }

    fn action(&mut self, statement: &Statement, body: &Body) {
        let at = statement.at;
        if let Some(lost) = statement.lost {
            self.add(
                lost,
                "this is swallowed by the action before it",
                "put a blank after the action",
            );
        }
        match statement.action {
            Action::Write(port, _) | Action::Copy(port)
                if matches!(port.channel, None | Some(1)) =>
            {
                self.add(
                    at,
                    "this names no channel that can be written",
                    "the element after F1 or F2 is the channel, even a blank",
                );
            }
            Action::Write(_, None) if statement.pieces.is_empty() => {
                self.add(
                    at,
                    "this F1 has nothing to write",
                    "the line is empty, and no format follows",
                );
            }
            Action::Complain(function) if function != b'E' => {
                self.add(at, "there is no such function", "they are 0 to 9, and E");
            }
            Action::Stop
            | Action::Store
            | Action::Skip
            | Action::CompareText(_)
            | Action::CompareNumbers(_)
            | Action::Next
            | Action::Return => {
                let is_text = |piece: &Piece| matches!(piece, Piece::Literal(extent) if !body.text[extent.range()].trim_ascii().is_empty());
                if let Some((at, _)) = statement.pieces.iter().find(|(_, piece)| is_text(piece)) {
                    self.add(
                        *at,
                        "this text is dropped",
                        "the function after it empties the constructed line",
                    );
                }
            }
            _ => {}
        }
    }

    fn place_on_line(&mut self, statement: &Statement, position: usize, line: &[Statement]) {
        let Some(before) = position.checked_sub(1).map(|position| &line[position]) else {
            return;
        };
        if statement.action == Action::Submit && statement.pieces.is_empty() {
            if !matches!(
                before.action,
                Action::Complain(_) | Action::Stop | Action::Return
            ) {
                self.add(
                    statement.at,
                    "this submits an empty line",
                    "the action before it swallows the blank instead of the line end",
                );
            }
        } else if is_skip(&before.action) {
            let at = statement.pieces.first().map_or(statement.at, |(at, _)| *at);
            self.add(
                at,
                "the rest of this line is dropped by a skip",
                "it does not count as a skipped line either",
            );
        }
    }

    /// Pairs each F8 with the opening before it, as a reader would.
    fn loops(&mut self, body: &Body) {
        let mut open: Vec<&Statement> = Vec::new();
        let mut any_opened = false;
        for statement in running_lines(body).flat_map(|(_, statements)| statements) {
            if opens_loop(statement) {
                if !open.is_empty() && !self.surely_starts(statement, body) {
                    let note = "its lines then run once, and its F8 acts on the enclosing loop";
                    self.add(statement.at, "this inner loop does not start if its list is empty or its count is not positive", note);
                }
                open.push(statement);
                any_opened = true;
            } else if statement.action == Action::Next && open.pop().is_none() && !any_opened {
                self.add(
                    statement.at,
                    "this F8 has no loop to advance",
                    "a loop belongs to the call that starts it",
                );
            }
        }
        // A context loop that takes only its first item is a usual way to split a text.
        for statement in open
            .into_iter()
            .filter(|statement| statement.action == Action::Repeat)
        {
            self.add(statement.at, "this loop has no F8", "its lines run once");
        }
    }

    fn surely_starts(&self, opening: &Statement, body: &Body) -> bool {
        match opening.action {
            Action::Repeat => body
                .constant(opening)
                .and_then(|text| number(text, self.deck))
                .is_some_and(|count| count > 0),
            _ => opening.has_literal(),
        }
    }

    /// A skip sees only the first element of each line, so it can mistake the loops.
    fn skips(&mut self, body: &Body, by_call: impl Fn(&Statement) -> Option<usize>) {
        let mut constants = [None; Parameter::COUNT];
        let mut depth = 0usize;
        for (index, statements) in running_lines(body) {
            for statement in statements {
                let count = match count_parameter(&statement.action) {
                    Some(parameter) => constants[usize::from(parameter.0)],
                    None => by_call(statement),
                };
                if let (Some(count), 1..) = (count, depth) {
                    self.skipped_lines(statement.at, body, index + 1, count);
                }
                if let Some(parameter) = statement.sets() {
                    constants[usize::from(parameter.0)] = body
                        .constant(statement)
                        .and_then(|text| number(text, self.deck));
                }
                depth = (depth + usize::from(opens_loop(statement)))
                    .saturating_sub(usize::from(statement.action == Action::Next));
            }
        }
    }

    fn skipped_lines(&mut self, at: Offset, body: &Body, first: usize, count: usize) {
        // For each inner loop, whether the skip sees it open.
        let mut inner = Vec::new();
        for line in body.lines.iter().skip(first).take(count) {
            for (position, statement) in line.statements.iter().enumerate() {
                let is_seen = position == 0 && line.nesting != Nesting::Level;
                let place = || self.deck.listing.cite(statement.at);
                if opens_loop(statement) {
                    inner.push(is_seen);
                } else if statement.action == Action::Next {
                    let (message, note) = match (inner.pop(), is_seen) {
                        (Some(false), true) => (
                            "this skip passes over an inner loop, and so ends the enclosing one",
                            "a skip sees the F8 at {}, but not the opening, which does not begin its line",
                        ),
                        (None, false) => (
                            "this skip passes over an F8 without ending the loop",
                            "the F8 at {} does not begin its line",
                        ),
                        _ => continue,
                    };
                    return self.add(at, message, note.replace("{}", &place()));
                }
            }
        }
    }
}

/// The statements of each line, without those that are sure to be used up as a format.
fn running_lines(body: &Body) -> impl Iterator<Item = (usize, &[Statement])> {
    let mut format_line = None;
    body.lines
        .iter()
        .enumerate()
        .filter_map(move |(index, line)| {
            if format_line == Some(index) {
                return None;
            }
            for (position, statement) in line.statements.iter().enumerate() {
                if let (Action::Write(_, Some(format)), []) =
                    (&statement.action, &statement.pieces[..])
                {
                    format_line = Some(format.line);
                    return Some((index, &line.statements[..=position]));
                }
            }
            Some((index, &line.statements[..]))
        })
}

fn opens_loop(statement: &Statement) -> bool {
    matches!(statement.action, Action::Repeat | Action::Iterate(..))
}

fn is_skip(action: &Action) -> bool {
    count_parameter(action).is_some()
}

/// The parameter that an action takes its skip count from.
fn count_parameter(action: &Action) -> Option<Parameter> {
    match action {
        Action::Skip => Some(Parameter::FIRST),
        Action::CompareText(_) | Action::CompareNumbers(_) => Some(Parameter::THIRD),
        _ => None,
    }
}

fn number(text: &[u8], deck: &Deck) -> Option<usize> {
    text.iter().try_fold(0usize, |number, &character| {
        number
            .checked_mul(10)?
            .checked_add(deck.flags.digit(character)?.into())
    })
}

/// How many lines a statement may skip by calling a macro that is just F4, F5 or F6.
fn skip_by_call(
    statement: &Statement,
    body: &Body,
    bodies: &[Body],
    templates: &Templates,
    deck: &Deck,
) -> Option<usize> {
    let tokens = Token::line_of(statement, body).filter(|_| statement.action == Action::Submit)?;
    let prediction = templates.predict(&tokens, &deck.flags)?;
    let id = prediction.target.filter(|_| !prediction.is_doubtful)?;
    let (called, arguments) = (&bodies[id.index()], prediction.arguments);
    let parameter = count_parameter(&called.statements().last()?.action)?;
    let argument = arguments
        .get(usize::from(parameter.0))
        .filter(|_| called.sets().is_empty())?;
    number(&Token::text(&tokens[argument.clone()])?, deck)
}
