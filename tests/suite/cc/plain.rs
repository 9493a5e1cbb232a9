//! The recogniser against a plain one, on random definitions.
//!
//! The plain one is the manual's rules and no more: no first symbols, shared prefixes, ranges,
//! short cuts or memory of earlier trials.

use fastrand::Rng;
use mps::ErrorKind;

use super::compile;

/// Neighbours, so that they form ranges. The last two share a bit in the sets of first symbols.
const SYMBOLS: [char; 6] = ['a', 'b', 'c', '1', 'À', 'Ŀ'];
const PHRASES: usize = 4;

#[derive(Clone, Debug, PartialEq)]
enum Component {
    Symbol(char),
    Phrase(usize),
    Statement,
    Number,
    AnySymbol,
    Repeated(Box<Component>),
    Optional(Box<Component>),
}

type Category = Vec<Component>;

struct Definitions {
    /// The categories and the exclusions of each phrase.
    phrases: Vec<(Vec<Category>, Vec<Category>)>,
    formats: Vec<Category>,
}

impl Component {
    fn random(random: &mut Rng) -> Self {
        let class = match random.u8(..20) {
            ..10 => return Self::Symbol(SYMBOLS[random.usize(..SYMBOLS.len())]),
            10 => Self::Statement,
            11 => Self::Number,
            12 => Self::AnySymbol,
            _ => Self::Phrase(random.usize(..PHRASES)),
        };
        match random.u8(..9) {
            0 => Self::Repeated(class.into()),
            1 => Self::Optional(class.into()),
            2 => Self::Optional(Self::Repeated(class.into()).into()),
            _ => class,
        }
    }

    fn spelling(&self) -> String {
        match self {
            Self::Symbol(symbol) => symbol.to_string(),
            Self::Phrase(number) => format!("[P{number}]"),
            Self::Statement => "[SS]".into(),
            Self::Number => "[N]".into(),
            Self::AnySymbol => "[ES]".into(),
            Self::Repeated(class) => class.spelling().replace(']', "*]"),
            Self::Optional(class) => class.spelling().replace(']', "?]"),
        }
    }
}

/// Categories of which many start as an earlier one does.
fn random_categories(count: usize, random: &mut Rng) -> Vec<Category> {
    let mut categories: Vec<Category> = Vec::new();
    while categories.len() < count {
        let mut category = random.choice(&categories).cloned().unwrap_or_default();
        category.truncate(random.usize(..3));
        let added = [0, 1, 1, 1, 1, 2, 2, 3][random.usize(..8)];
        category.extend((0..added).map(|_| Component::random(random)));
        categories.push(category);
        if random.u8(..10) == 0 {
            categories.extend(['a', 'b', 'c'].map(|symbol| vec![Component::Symbol(symbol)]));
        }
    }
    categories
}

fn spelling(category: &Category) -> String {
    category.iter().map(Component::spelling).collect()
}

fn spell_all(categories: &[Category]) -> String {
    let spelt = categories.iter().map(|category| match category.is_empty() {
        true => "NIL".into(),
        false => spelling(category),
    });
    let text = format!(" {},", Vec::from_iter(spelt).join(", "));
    text.replace(" a, b, c,", " a, ..., c,")
        .trim_end_matches(',')
        .into()
}

impl Definitions {
    fn random(random: &mut Rng) -> Self {
        let mut phrases = Vec::new();
        for _ in 0..PHRASES {
            let counts = [random.usize(1..6), random.usize(..8).saturating_sub(5)];
            phrases.push(counts.map(|count| random_categories(count, random)).into());
        }
        let mut formats = Vec::new();
        for format in random_categories(4, random) {
            if !formats.contains(&format) {
                formats.push(format);
            }
        }
        Self { phrases, formats }
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for (number, (categories, exclusions)) in self.phrases.iter().enumerate() {
            text += &format!("[P{number}] = {}", spell_all(categories));
            if !exclusions.is_empty() {
                text += &format!(", BUT NOT {}", spell_all(exclusions));
            }
            text += "\n";
        }
        let formats = self
            .formats
            .iter()
            .map(|f| format!("FORMAT [SS] = {}\n", spelling(f)));
        text + &formats.collect::<String>()
    }

    /// The categories of a class with their numbers, in the order of trial.
    fn order_of_trial(&self, class: &Component) -> Vec<(usize, Category)> {
        let written = match class {
            Component::Repeated(x) => vec![vec![(**x).clone(), class.clone()], vec![(**x).clone()]],
            Component::Optional(x) => vec![vec![(**x).clone()], vec![]],
            Component::Phrase(number) => self.phrases[*number].0.clone(),
            _ => return (1..).zip(self.formats.clone()).collect(),
        };
        let mut order: Vec<(usize, Category)> = Vec::new();
        for (number, category) in (1..).zip(written) {
            let is_prefix =
                |(_, placed): &(_, Category)| *placed != category && category.starts_with(placed);
            let place = order.iter().position(is_prefix).unwrap_or(order.len());
            order.insert(place, (number, category));
        }
        order
    }

    /// Appends a text that is likely to be a phrase of `class`.
    fn sample(&self, class: &Component, depth: usize, random: &mut Rng, text: &mut Vec<char>) {
        match class {
            Component::Symbol(symbol) => text.push(*symbol),
            Component::Number => text.push('1'),
            Component::AnySymbol => text.extend(random.choice(SYMBOLS)),
            _ if depth == 0 || text.len() > 8 => {}
            _ => {
                for component in random.choice(self.order_of_trial(class)).unwrap().1 {
                    self.sample(&component, depth - 1, random, text);
                }
            }
        }
    }
}

struct LeftRecursion;

/// A record, and the place after its text.
type Found = Result<Option<(String, usize)>, LeftRecursion>;

struct Plain<'a> {
    definitions: &'a Definitions,
    text: &'a [char],
    being_tried: Vec<(Component, usize)>,
}

impl Plain<'_> {
    fn class(&mut self, class: &Component, at: usize) -> Found {
        let rest = &self.text[at..];
        match class {
            Component::AnySymbol => Ok(rest.first().map(|&c| (u32::from(c).to_string(), at + 1))),
            Component::Number => {
                let digits: String = rest.iter().take_while(|c| c.is_ascii_digit()).collect();
                Ok(digits
                    .parse()
                    .ok()
                    .map(|n: i64| (n.to_string(), at + digits.len())))
            }
            _ if self.being_tried.contains(&(class.clone(), at)) => Err(LeftRecursion),
            _ => {
                self.being_tried.push((class.clone(), at));
                let found = self.categories(class, at);
                self.being_tried.pop();
                found
            }
        }
    }

    fn categories(&mut self, class: &Component, at: usize) -> Found {
        if let Component::Phrase(number) = class {
            for exclusion in &self.definitions.phrases[*number].1 {
                if self.category(0, exclusion, at)?.is_some() {
                    return Ok(None);
                }
            }
        }
        for (number, category) in self.definitions.order_of_trial(class) {
            if let Some((record, end)) = self.category(number, &category, at)?
                && (*class != Component::Statement || end == self.text.len())
            {
                return Ok(Some((record, end)));
            }
        }
        Ok(None)
    }

    fn category(&mut self, number: usize, category: &Category, mut at: usize) -> Found {
        let (mut words, mut records) = (number.to_string(), String::new());
        for component in category {
            match component {
                Component::Symbol(symbol) if self.text.get(at) == Some(symbol) => at += 1,
                Component::Symbol(_) => return Ok(None),
                class => {
                    let Some((record, end)) = self.class(class, at)? else {
                        return Ok(None);
                    };
                    words += " &";
                    records += &format!(" {record}");
                    at = end;
                }
            }
        }
        Ok(Some((words + &records, at)))
    }
}

/// Classes that cost a thousand trials and match nothing that a text holds. After them the
/// recogniser has lost patience with a line, and goes its other, careful way.
fn detour(class: &str) -> String {
    let waste = (0..10).map(|n| format!("[W{n}] = [W{0}][W{0}]\n", n + 1));
    waste.collect::<String>() + &format!("[W10] = NIL\n[SLOW] = [W0][ES?]!, {class}\n")
}

#[test]
fn both_recognisers_agree_on_every_text() {
    let mut random = Rng::with_seed(1964);
    let (mut matched, mut refused, mut faults) = (0, 0, 0);
    for _ in 0..1500 {
        let definitions = Definitions::random(&mut random);
        let class = if random.bool() {
            Component::Statement
        } else {
            Component::Phrase(0)
        };
        let written = definitions.text() + &detour(&class.spelling());
        let compiler = compile(&written);
        for _ in 0..12 {
            let mut text = Vec::new();
            definitions.sample(&class, 5, &mut random, &mut text);
            if random.u8(..4) == 0 {
                text.insert(random.usize(..=text.len()), random.choice(SYMBOLS).unwrap());
            }
            let mut plain = Plain {
                definitions: &definitions,
                text: &text,
                being_tried: Vec::new(),
            };
            let (wanted, count) = match plain.class(&class, 0) {
                Ok(Some((record, end))) if end == text.len() => (Ok(record), &mut matched),
                Ok(_) => (Err(ErrorKind::Refused), &mut refused),
                Err(LeftRecursion) => (Err(ErrorKind::Fault), &mut faults),
            };
            *count += 1;

            let text = String::from_iter(text);
            let found = |class: &str| compiler.record(class, &text).map_err(|error| error.kind());
            assert_eq!(found(&class.spelling()), wanted, "`{text}` in\n{written}");
            assert_eq!(
                found("[SLOW]"),
                wanted.map(|record| format!("2 & {record}")),
                "`{text}` in\n{written}"
            );
        }
    }
    assert!(
        matched.min(refused).min(faults) > 2000,
        "{matched} {refused} {faults}"
    );
}
