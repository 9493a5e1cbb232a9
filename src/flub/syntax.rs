//! Reading one line of FLUB.

use super::statement::{Field, Io, Label, Operator, Register, Statement, Test};

/// Every form of line. `a`, `b` and `c` are registers, `ll` a label, `wxyz` any four characters.
const FORMS: [(&str, Meaning); 31] = {
    use Operator::{Add, Divide, Multiply, Subtract};
    use Register as R;
    use Statement as S;
    use Test::{AtLeast, Equal, Less, NotEqual};
    [
        ("PTR a = b + c", |h| h.arithmetic(R::ptr, Add)),
        ("PTR a = b - c", |h| h.arithmetic(R::ptr, Subtract)),
        ("PTR a = b * c", |h| h.arithmetic(R::ptr, Multiply)),
        ("PTR a = b / c", |h| h.arithmetic(R::ptr, Divide)),
        ("VAL a = b + c", |h| h.arithmetic(R::val, Add)),
        ("VAL a = b - c", |h| h.arithmetic(R::val, Subtract)),
        ("FLG a = b", |h| h.copy(R::flg, R::flg)),
        ("VAL a = PTR b", |h| h.copy(R::val, R::ptr)),
        ("PTR a = VAL b", |h| h.copy(R::ptr, R::val)),
        ("GET a = b", |h| Line::Plain(S::Get(h.a, h.b))),
        ("STO a = b", |h| Line::Plain(S::Store(h.a, h.b))),
        ("LOC ll", |h| Line::Location(h.label)),
        ("TO ll", |h| Line::Jump(S::Jump(0), h.label)),
        ("TO ll BY a", |h| Line::Jump(S::Call(0, h.a, 0), h.label)),
        ("RETURN BY a", |h| Line::Plain(S::Return(h.a))),
        ("TO ll IF FLG a = b", |h| h.branch(R::flg, Equal)),
        ("TO ll IF FLG a NE b", |h| h.branch(R::flg, NotEqual)),
        ("TO ll IF VAL a = b", |h| h.branch(R::val, Equal)),
        ("TO ll IF VAL a NE b", |h| h.branch(R::val, NotEqual)),
        ("TO ll IF PTR a = b", |h| h.branch(R::ptr, Equal)),
        ("TO ll IF PTR a NE b", |h| h.branch(R::ptr, NotEqual)),
        ("TO ll IF PTR a GE b", |h| h.branch(R::ptr, AtLeast)),
        ("TO ll IF PTR a LT b", |h| h.branch(R::ptr, Less)),
        ("VAL a = CHAR", |h| Line::Plain(S::GetChar(h.a))),
        ("CHAR = VAL a", |h| Line::Plain(S::PutChar(h.a))),
        ("READ NEXT a", |h| h.io(Io::Read)),
        ("WRITE NEXT a", |h| h.io(Io::Write)),
        ("REWIND a", |h| h.io(Io::Rewind)),
        ("MESSAGE wxyz TO a", |h| h.io(Io::Message(h.code))),
        ("STOP", |_| Line::Plain(S::Stop)),
        ("END PROGRAM", |_| Line::End),
    ]
};

pub(super) enum Line {
    /// A blank line, a comment or `BEGIN`.
    Nothing,
    Location(Label),
    Plain(Statement),
    /// A statement whose place is still to be filled in from the label.
    Jump(Statement, Label),
    End,
}

/// What stood for the small letters of a form.
#[derive(Clone, Copy)]
struct Holes {
    a: Register,
    b: Register,
    c: Register,
    label: Label,
    code: [u8; 4],
}

type Meaning = fn(Holes) -> Line;
type Selector = fn(Register) -> Field;

impl Holes {
    fn copy(self, to: Selector, from: Selector) -> Line {
        Line::Plain(Statement::Copy(to(self.a), from(self.b)))
    }

    fn arithmetic(self, field: Selector, operator: Operator) -> Line {
        let [to, left, right] = [self.a, self.b, self.c].map(field);
        Line::Plain(Statement::Arithmetic(to, left, operator, right))
    }

    fn branch(self, field: Selector, test: Test) -> Line {
        let statement = Statement::Branch(0, field(self.a), test, field(self.b));
        Line::Jump(statement, self.label)
    }

    fn io(self, operation: Io) -> Line {
        Line::Plain(Statement::Io(operation, self.a))
    }
}

/// A card without the sequence number in its columns 73 to 80, such as `STG00120`.
fn unnumbered(line: &[u8]) -> &[u8] {
    match line.trim_ascii_end().split_at_checked(72) {
        Some((card, number)) if number.len() <= 8 && number.iter().any(u8::is_ascii_digit) => card,
        _ => line,
    }
}

/// A line without its period, its comment, its sequence number and any blanks before these.
pub(super) fn statement_text(line: &[u8]) -> &[u8] {
    let line = unnumbered(line);
    line[..memchr::memchr(b'.', line).unwrap_or(line.len())].trim_ascii_end()
}

/// Reads a [`statement_text`].
pub(super) fn read(text: &[u8]) -> Option<Line> {
    if text.is_empty() || text == b"BEGIN" || text.starts_with(b"BEGIN ") {
        return Some(Line::Nothing);
    }
    let fits = |form: &str| form.len() == text.len() && agreement(form, text) == text.len();
    let (form, build) = FORMS.iter().find(|(form, _)| fits(form))?;
    let at = |hole| form.bytes().position(|letter| letter == hole);
    let register = |hole| Register::named(at(hole).map_or(b'0', |at| text[at]));
    let label = at(b'l').and_then(|at| text[at..].first_chunk().copied());
    let code = at(b'w').and_then(|at| text[at..].first_chunk().copied());
    Some(build(Holes {
        a: register(b'a')?,
        b: register(b'b')?,
        c: register(b'c')?,
        label: Label(label.unwrap_or_default()),
        code: code.unwrap_or_default(),
    }))
}

/// For how many characters `text` follows `form`.
fn agreement(form: &str, text: &[u8]) -> usize {
    let agrees = |&(wanted, &found): &(u8, &u8)| match wanted {
        b'a'..=b'c' => Register::named(found).is_some(),
        b'l' => found.is_ascii_alphanumeric(),
        b'w'..=b'z' => true,
        _ => found == wanted,
    };
    form.bytes().zip(text).take_while(agrees).count()
}

/// For a text that is no statement: where it leaves the closest forms, and some advice.
pub(super) fn explain(text: &[u8]) -> (usize, String) {
    let reach = FORMS
        .iter()
        .map(|(form, _)| agreement(form, text))
        .max()
        .unwrap_or(0);
    let closest = FORMS
        .iter()
        .map(|(form, _)| form)
        .filter(|form| agreement(form, text) == reach);
    let closest: Vec<_> = closest.collect();
    let advice = match closest.first().and_then(|form| form.as_bytes().get(reach)) {
        _ if text[0].is_ascii_whitespace() => "a statement starts in the first column".into(),
        _ if reach == 0 => {
            "statements are written in capitals; a comment starts with a period".into()
        }
        Some(b'a'..=b'c') if closest.len() == 1 => {
            "a register is one digit or capital letter".into()
        }
        Some(b'l') => "a label is two letters or digits".into(),
        _ => {
            let forms: Vec<_> = closest.iter().map(|form| format!("`{form}.`")).collect();
            format!("expected {}", forms.join(" or "))
        }
    };
    (reach, advice)
}
