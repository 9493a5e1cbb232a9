//! The right-hand side of a PHRASE: its categories, their numbers and their order of trial.

use hashbrown::HashMap;

use super::class::{Component, NewCategory};
use crate::cc::notation::{Item, invalid};
use crate::cc::symbol::Symbol;
use crate::source::Result;

const MISPLACED_DOTS: &str = "`...` must stand between two ascending one-symbol categories";

/// The code points between these two are not characters, and are not counted in a range.
const AROUND_SURROGATES: (char, char) = ('\u{d7ff}', '\u{e000}');

/// The categories of `body` in the order of trial, exclusions first.
pub(super) fn categories(
    body: &str,
    mut component: impl FnMut(Item) -> Result<Component>,
) -> Result<Vec<NewCategory>> {
    let items = Item::all(body).collect::<Result<Vec<_>>>()?;
    let mut written = items.split(|item| matches!(item, Item::Symbol(',')));
    let (mut wanted, mut excluded) = (List::default(), List::default());
    let mut list = &mut wanted;
    while let Some(mut category) = written.next() {
        if let Some(rest) = after("BUTNOT", category) {
            category = rest;
            list = &mut excluded;
        }
        let is = |word| after(word, category).is_some_and(<[_]>::is_empty);
        match category {
            [] => return Err(invalid("a category is empty; the empty one is written NIL")),
            _ if is("NIL") => list.push(Vec::new()),
            _ if is("...") => list.continue_to(written.next().and_then(one_symbol))?,
            _ if let Some(symbol) = one_symbol(category) => list.push_symbols(symbol, symbol),
            _ => {
                let components = category.iter().map(|&item| component(item));
                list.push(components.collect::<Result<_>>()?);
            }
        }
    }
    let exclusions = excluded.categories.into_iter().map(|category| NewCategory {
        is_exclusion: true,
        ..category
    });
    Ok(exclusions
        .chain(in_trial_order(wanted.categories))
        .collect())
}

/// What follows `word`, if the items start with it.
fn after<'a, 'b>(word: &str, items: &'a [Item<'b>]) -> Option<&'a [Item<'b>]> {
    word.chars().try_fold(items, |items, wanted| match items {
        [Item::Symbol(found), rest @ ..] if *found == wanted => Some(rest),
        _ => None,
    })
}

fn one_symbol(category: &[Item]) -> Option<char> {
    match category {
        [Item::Symbol(symbol) | Item::Escaped(symbol)] => Some(*symbol),
        _ => None,
    }
}

/// Categories as they are written, except that neighbouring symbols become one range.
#[derive(Default)]
struct List {
    categories: Vec<NewCategory>,
    count: i64,
    /// The last category, if it is one symbol.
    last_symbol: Option<char>,
}

impl List {
    fn push(&mut self, components: Vec<Component>) {
        self.count += 1;
        self.categories
            .push(NewCategory::new(self.count, components));
        self.last_symbol = None;
    }

    fn push_symbols(&mut self, low: char, high: char) {
        let (from, to) = (Symbol::of(low), Symbol::of(high));
        let last = self.categories.last_mut().map(|c| &mut *c.components);
        match last {
            Some([last])
                if let Some((start, end)) = last.bounds()
                    && end.code() + 1 == from.code() =>
            {
                *last = Component::Range(start, to);
                self.count += 1;
            }
            _ if low == high => self.push(vec![Component::Symbol(from)]),
            _ => self.push(vec![Component::Range(from, to)]),
        }
        self.count += i64::from(to.code() - from.code());
        self.last_symbol = Some(high);
    }

    /// `..., high`
    fn continue_to(&mut self, high: Option<char>) -> Result<()> {
        let ends = self.last_symbol.zip(high);
        let next = ends.and_then(|(last, high)| (last..=high).nth(1));
        let (low, high) = next.zip(high).ok_or_else(|| invalid(MISPLACED_DOTS))?;
        let (below, above) = AROUND_SURROGATES;
        if low <= below && above <= high {
            self.push_symbols(low, below);
            self.push_symbols(above, high);
        } else {
            self.push_symbols(low, high);
        }
        Ok(())
    }
}

/// Each category in turn goes just before the first one placed whose components are a proper
/// prefix of its own, else last.
///
/// Every category thus stands before all its prefixes, so the first prefix is the longest.
fn in_trial_order(categories: Vec<NewCategory>) -> Vec<NewCategory> {
    // A list linked backwards from its end, `last`.
    let last = categories.len();
    let mut previous = vec![None; last + 1];
    let mut placed = Prefixes::default();
    for (index, category) in categories.iter().enumerate() {
        let successor = placed.insert(&category.components, index).unwrap_or(last);
        previous[index] = previous[successor].replace(index);
    }
    let mut categories: Vec<_> = categories.into_iter().map(Some).collect();
    let backwards = std::iter::successors(previous[last], |&index| previous[index]);
    let mut ordered: Vec<_> = backwards.filter_map(|i| categories[i].take()).collect();
    ordered.reverse();
    ordered
}

/// The categories placed so far, as a tree of components whose root is node 0.
#[derive(Default)]
struct Prefixes {
    branches: HashMap<(usize, Component), usize>,
    /// The earliest category that ends at each node.
    ends: HashMap<usize, usize>,
    ranges: Vec<(Symbol, Symbol, usize)>,
}

impl Prefixes {
    /// Adds category `index`, and gives the earliest of its longest proper prefixes.
    fn insert(&mut self, components: &[Component], index: usize) -> Option<usize> {
        let (mut node, mut longest) = (0, None);
        for (length, &component) in components.iter().enumerate() {
            let range = match components[0] {
                Component::Symbol(symbol) if length == 1 => self.range_holding(symbol),
                _ => None,
            };
            let ending = self.ends.get(&node).copied();
            longest = ending.into_iter().chain(range).min().or(longest);
            let fresh = self.branches.len() + 1;
            node = *self.branches.entry((node, component)).or_insert(fresh);
        }
        self.ends.entry(node).or_insert(index);
        if let [Component::Range(low, high)] = *components {
            self.ranges.push((low, high, index));
        }
        longest
    }

    fn range_holding(&self, symbol: Symbol) -> Option<usize> {
        let holds = |(low, high, _): &&(Symbol, Symbol, usize)| (*low..=*high).contains(&symbol);
        self.ranges.iter().find(holds).map(|&(.., index)| index)
    }
}
