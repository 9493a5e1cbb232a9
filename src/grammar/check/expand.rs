//! Turning the tree of a `.seed` grammar into a draft.
//!
//! Captures become numbers, and counts are written out. A rule with plain parameters is made
//! again for each list of arguments. A goal with `%each` is cut into stages.

use std::sync::Arc;

use hashbrown::HashMap;
use la_arena::ArenaMap;

use super::draft::{Checked, Draft};
use crate::grammar::ir::{
    Grammar, Id, MessageKind, Node, RuleId, Stage, StageKind, Table, TableId,
};
use crate::grammar::syntax::{Class, Definition, ExprId, Kind, ROUND, Tree};
use crate::grammar::text::{Text, quoted};
use crate::native::deeper;
use crate::source::{Error, ErrorKind, Result, Setting, Source};

/// The most operators that an item with a count, or an argument, may stand for.
const MOST_WRITTEN_OUT: u64 = 1 << 24;

/// The most operators that may be written out for rules with parameters, in all.
const MOST_EXPANDED: usize = 1 << 20;

/// The name of a capture that only the expansion knows of.
const HIDDEN: &str = "";

/// What each expression has become, outside rules with plain parameters.
pub(super) type Expansions<'a> = ArenaMap<ExprId<'a>, Id>;

/// A rule with parameters, for one list of plain arguments.
struct Instance<'t, 'a> {
    rule: RuleId,
    definition: &'t Definition<'a>,
    arguments: Vec<Id>,
    /// How many instances lead to it, each needed by the one before.
    generation: usize,
}

struct Expander<'t, 'a> {
    text: &'a Text,
    tree: &'t Tree<'a>,
    draft: Draft<'a>,
    definitions: HashMap<&'a str, &'t Definition<'a>>,
    tables: HashMap<&'a str, TableId>,
    instances: HashMap<(&'a str, Vec<Id>), RuleId>,
    pending: Vec<Instance<'t, 'a>>,
    /// Of the instance being written.
    arguments: Vec<Id>,
    generation: usize,
    /// A longer line of instances than this would go on for ever.
    most_generations: usize,
    expanded: usize,
    /// The captures in scope, the innermost last.
    captures: Vec<&'a str>,
    expansions: Expansions<'a>,
}

pub(super) fn expand<'a>(
    text: &'a Text,
    tree: &Tree<'a>,
    goal: Option<&str>,
    fillings: &[(String, Arc<Source>)],
) -> Result<(Checked, Expansions<'a>)> {
    let with_parameters = tree
        .definitions
        .iter()
        .filter(|definition| !definition.parameters.is_empty());
    let mut expander = Expander {
        text,
        tree,
        draft: Draft::new(text),
        definitions: tree
            .definitions
            .iter()
            .map(|definition| (definition.name, definition))
            .collect(),
        tables: HashMap::new(),
        instances: HashMap::new(),
        pending: Vec::new(),
        arguments: Vec::new(),
        generation: 0,
        most_generations: 64 + 8 * with_parameters.count(),
        expanded: 0,
        captures: Vec::new(),
        expansions: ArenaMap::new(),
    };
    let Some(first) = tree.definitions.first() else {
        return Err(text.error(0, "the grammar has no rules"));
    };
    let goal = expander.goal(first, goal)?;
    let streamed = expander.streamed_items(first)?;
    expander.make_tables(fillings)?;
    tree.definitions
        .iter()
        .try_for_each(|definition| expander.definition(definition))?;
    while let Some(instance) = expander.pending.pop() {
        expander.instance(instance)?;
    }
    (expander.arguments, expander.generation) = (Vec::new(), 0);
    expander.captures.clear();
    match streamed.filter(|_| goal.name == first.name) {
        Some(items) => expander.stages(&items)?,
        None => {
            let call = expander.draft.call(goal.name.as_bytes(), goal.at);
            expander.draft.grammar.end_with(call, 0);
        }
    }
    // Rules that are never made, for want of a call, must still name only rules that exist.
    for expr in tree.exprs.values() {
        if let Kind::Call { name, .. } = expr.kind {
            expander.draft.mention(name.as_bytes(), expr.at);
        }
    }
    expander.draft.grammar.is_text = tree.is_text;
    Ok((expander.draft.finish()?, expander.expansions))
}

impl<'t, 'a> Expander<'t, 'a> {
    fn add(&mut self, node: Node) -> Id {
        self.draft.grammar.add(node)
    }

    fn kind(&self, expr: ExprId<'a>) -> &'t Kind<'a> {
        &self.tree.exprs[expr].kind
    }

    /// An expression as a sequence.
    fn items(&self, expr: ExprId<'a>) -> Vec<ExprId<'a>> {
        match self.kind(expr) {
            Kind::Sequence(items) => items.clone(),
            _ => vec![expr],
        }
    }

    fn goal(&self, first: &'t Definition<'a>, name: Option<&str>) -> Result<&'t Definition<'a>> {
        let missing = |name| {
            Error::new(
                ErrorKind::Usage,
                format!("{} has no rule `{name}`", self.text.name()),
            )
        };
        let goal = name.map_or(Ok(first), |name| {
            self.definitions
                .get(name)
                .copied()
                .ok_or_else(|| missing(name))
        })?;
        match goal.parameters.is_empty() {
            true => Ok(goal),
            false => Err(self.text.error(
                goal.at,
                format!("the goal `{}` cannot have parameters", goal.name),
            )),
        }
    }

    /// The items of the first rule, if one is `%each`. It may stand nowhere else.
    fn streamed_items(&self, first: &Definition<'a>) -> Result<Option<Vec<ExprId<'a>>>> {
        let items = self.items(first.body);
        let is_streaming = items
            .iter()
            .any(|&item| matches!(self.kind(item), Kind::Each { .. }));
        for (id, expr) in self.tree.exprs.iter() {
            let message = match expr.kind {
                Kind::Each { .. } if !items.contains(&id) => {
                    "`%each` can only be a plain item of the goal's one sequence".into()
                }
                Kind::Call { name, .. } if is_streaming && name == first.name => {
                    format!("no rule can call the goal `{name}`, since it has `%each`")
                }
                _ => continue,
            };
            return Err(self
                .text
                .error(expr.at, message)
                .note("what a round of `%each` has written cannot be given back"));
        }
        Ok(is_streaming.then_some(items))
    }

    fn make_tables(&mut self, fillings: &[(String, Arc<Source>)]) -> Result<()> {
        let filling = |name: &str| {
            fillings
                .iter()
                .find(|(known, _)| known == name)
                .map(|(_, rows)| Arc::clone(rows))
        };
        // Those that are set come first, so that any other that is read must be filled.
        for wants_set in [true, false] {
            for expr in self.tree.exprs.values() {
                let name = match expr.kind {
                    Kind::Set { table, .. } if wants_set => table,
                    Kind::Get { table, .. } if !wants_set => table,
                    _ => continue,
                };
                if self.tables.contains_key(name) {
                    continue;
                } else if !wants_set && filling(name).is_none() {
                    let message = format!("the table `{name}` is read, but neither set nor filled");
                    return Err(self.text.error(expr.at, message).about(Setting::Table));
                }
                let table = Table {
                    name: name.into(),
                    filling: filling(name),
                    changes: false,
                };
                self.tables
                    .insert(name, self.draft.grammar.tables.alloc(table));
            }
        }
        match fillings
            .iter()
            .find(|(name, _)| !self.tables.contains_key(&**name))
        {
            Some((name, _)) => Err(Error::new(
                ErrorKind::Usage,
                format!("{} has no table `{name}`", self.text.name()),
            )),
            None => Ok(()),
        }
    }

    fn definition(&mut self, definition: &'t Definition<'a>) -> Result<()> {
        let rule = self
            .draft
            .open_rule(definition.name.as_bytes(), definition.at);
        let mut body = Grammar::NOTHING;
        if definition.parameters.is_empty() {
            body = self.body(definition)?;
        } else if definition
            .parameters
            .iter()
            .all(|parameter| parameter.is_text)
        {
            self.instance_of(definition, Vec::new(), definition.at)?;
        }
        self.draft.close_rule(rule, body);
        Ok(())
    }

    fn instance_of(
        &mut self,
        definition: &'t Definition<'a>,
        arguments: Vec<Id>,
        at: usize,
    ) -> Result<RuleId> {
        let key = (definition.name, arguments.clone());
        if let Some(&rule) = self.instances.get(&key) {
            return Ok(rule);
        }
        let is_huge = |&id: &Id| u64::from(self.draft.grammar.facts(id).size) > MOST_WRITTEN_OUT;
        if self.generation == self.most_generations
            || self.expanded > MOST_EXPANDED
            || arguments.iter().any(is_huge)
        {
            let message = format!(
                "the arguments of rule `{}` grow without end, or beyond all bounds",
                definition.name
            );
            let advice = "a rule is written out for each list of plain arguments; a `$` parameter can grow as it runs";
            return Err(self.text.error(at, message).note(advice));
        }
        let texts = definition.parameters.len() - arguments.len();
        let rule = self
            .draft
            .add_instance(definition.name, texts as u32, definition.at);
        self.instances.insert(key, rule);
        self.pending.push(Instance {
            rule,
            definition,
            arguments,
            generation: self.generation + 1,
        });
        Ok(rule)
    }

    fn instance(
        &mut self,
        Instance {
            rule,
            definition,
            arguments,
            generation,
        }: Instance<'t, 'a>,
    ) -> Result<()> {
        (self.arguments, self.generation) = (arguments, generation);
        let texts = definition
            .parameters
            .iter()
            .filter(|parameter| parameter.is_text);
        self.captures = texts.map(|parameter| parameter.name).collect();
        self.draft.reopen(rule);
        let body = self.expression(definition.body)?;
        self.draft.close_rule(rule, body);
        Ok(())
    }

    /// The body of a rule without parameters, whose alternatives may begin with its own name.
    fn body(&mut self, definition: &Definition<'a>) -> Result<Id> {
        let Kind::Choice(alternatives) = self.kind(definition.body) else {
            return self.expression(definition.body);
        };
        let is_own =
            |expr| matches!(self.kind(expr), Kind::Call { name, .. } if *name == definition.name);
        // The name that the result so far has in each left-recursive alternative.
        let result_in = |&alternative: &ExprId<'a>| match self.items(alternative)[..] {
            [first, _, ..] => match *self.kind(first) {
                Kind::Capture { name, value } => is_own(value).then_some(name),
                _ => is_own(first).then_some(HIDDEN),
            },
            _ => None,
        };
        let results = Vec::from_iter(alternatives.iter().map(result_in));
        if results.iter().all(Option::is_none) || results.iter().all(Option::is_some) {
            return self.expression(definition.body);
        }
        let is_captured = results.iter().flatten().any(|name| *name != HIDDEN);
        let (mut seeds, mut steps) = (Vec::new(), Vec::new());
        for (&alternative, result) in alternatives.iter().zip(results) {
            let Some(name) = result else {
                seeds.push(self.expression(alternative)?);
                continue;
            };
            self.captures.extend(is_captured.then_some(name));
            let rest = self.sequence(&self.items(alternative)[1..], |_| Grammar::NOTHING)?;
            self.captures.clear();
            self.draft.require_reading(
                rest,
                self.tree.exprs[alternative].at,
                "the rest of a left-recursive alternative",
            );
            let so_far = (is_captured && name == HIDDEN).then(|| self.add(Node::Recall(0)));
            steps.push(
                self.draft
                    .grammar
                    .sequence(&Vec::from_iter(so_far.into_iter().chain([rest]))),
            );
        }
        let (seed, step) = (
            self.draft.grammar.choice(&seeds),
            self.draft.grammar.choice(&steps),
        );
        if is_captured {
            return Ok(self.add(Node::Grow { seed, step }));
        }
        let steps = self.add(Node::Repeat(step));
        Ok(self.draft.grammar.sequence(&[seed, steps]))
    }

    /// Each stage before a `%each` ends by sending its captures to the host.
    fn stages(&mut self, items: &[ExprId<'a>]) -> Result<()> {
        let mut rest = items;
        while let Some(place) = rest
            .iter()
            .position(|&item| matches!(self.kind(item), Kind::Each { .. }))
        {
            let (captures, mut kept) = (self.captures.len() as u32, self.captures.clone());
            let body = self.sequence(&rest[..place], |this| {
                kept.clone_from(&this.captures);
                let keep = |number| {
                    let text = this.add(Node::Recall(number));
                    this.add(Node::Message(MessageKind::Keep, text))
                };
                let messages = Vec::from_iter((0..kept.len() as u32).rev().map(keep));
                this.draft.grammar.sequence(&messages)
            })?;
            if place > 0 {
                self.draft.grammar.stages.push(Stage {
                    kind: StageKind::Once,
                    captures,
                    body,
                });
            }
            self.captures = kept;
            if let Kind::Each { body, is_counted } = *self.kind(rest[place]) {
                let kind = if is_counted {
                    StageKind::EachCounted
                } else {
                    StageKind::Each
                };
                let (captures, body) = (
                    self.captures.len() as u32,
                    self.binding(is_counted.then_some(ROUND), body)?,
                );
                self.draft.grammar.stages.push(Stage {
                    kind,
                    captures,
                    body,
                });
            }
            rest = &rest[place + 1..];
        }
        let body = self.sequence(rest, |_| Grammar::NOTHING)?;
        self.draft
            .grammar
            .end_with(body, self.captures.len() as u32);
        Ok(())
    }

    fn expression(&mut self, expr: ExprId<'a>) -> Result<Id> {
        let id = deeper(|| self.operator(expr))?;
        match self.arguments.is_empty() {
            true => drop(self.expansions.insert(expr, id)),
            false => self.expanded += 1,
        }
        Ok(id)
    }

    /// An expression that may have one more capture.
    fn binding(&mut self, name: Option<&'a str>, expr: ExprId<'a>) -> Result<Id> {
        let outer = self.captures.len();
        self.captures.extend(name);
        let id = self.expression(expr);
        self.captures.truncate(outer);
        id
    }

    fn operator(&mut self, expr: ExprId<'a>) -> Result<Id> {
        let at = self.tree.exprs[expr].at;
        let node = match *self.kind(expr) {
            Kind::Literal(ref text) if text.is_empty() => return Ok(Grammar::NOTHING),
            Kind::Literal(ref text) => Node::Text(text[..].into()),
            Kind::AnyCase(ref text) => {
                let name = format!("{} in any case", quoted(text.as_bytes()));
                Node::Named(name.into(), self.draft.grammar.folded(text))
            }
            Kind::Class(Class::Bytes(set), ref name) => {
                Node::Named(name[..].into(), self.add(Node::Set(set)))
            }
            Kind::Class(Class::Characters(ref class), ref name) => {
                Node::Named(name[..].into(), self.draft.grammar.class(class))
            }
            Kind::Write(ref text) => Node::Write(text[..].into()),
            Kind::Recall(name) => Node::Recall(self.number_of(name)),
            Kind::BackReference(name) => {
                let again = self.add(Node::BackReference(self.number_of(name)));
                Node::Named(format!("the text of `{name}`").into(), again)
            }
            Kind::Label(style) => Node::Label(style),
            Kind::Call {
                name,
                ref arguments,
            } => return self.call(name, arguments, at),
            Kind::Parameter(number) => return Ok(self.arguments[number]),
            Kind::Sequence(ref items) => return self.sequence(items, |_| Grammar::NOTHING),
            Kind::Capture { .. } => return self.sequence(&[expr], |_| Grammar::NOTHING),
            Kind::Choice(ref all) => Node::Choice(
                all.iter()
                    .map(|&expr| self.expression(expr))
                    .collect::<Result<_>>()?,
            ),
            Kind::And(body) => Node::And(self.expression(body)?),
            Kind::Not(body) => Node::Not(self.expression(body)?),
            Kind::Copy(body) => Node::Copy(self.expression(body)?),
            Kind::Repeat {
                body,
                fewest,
                most,
                is_counted,
            } => return self.repeat(body, fewest, most, is_counted, at),
            Kind::Each { body, is_counted } => return self.repeat(body, 0, None, is_counted, at),
            Kind::Recover(x, y) => Node::Recover {
                attempt: self.expression(x)?,
                fallback: self.expression(y)?,
            },
            Kind::Message(kind, body) => Node::Message(kind, self.expression(body)?),
            Kind::Scope(body) => Node::Scope(self.expression(body)?),
            Kind::Set { table, key, value } => {
                return self.given(&[key, value], Node::Store(self.tables[table]));
            }
            Kind::Get { table, key } => {
                return self.given(
                    &[key],
                    Node::Fetch {
                        table: self.tables[table],
                        writes: true,
                    },
                );
            }
        };
        Ok(self.add(node))
    }

    /// The parser has seen to it that there is such a capture.
    fn number_of(&self, name: &str) -> u32 {
        self.captures
            .iter()
            .rev()
            .position(|other| *other == name)
            .unwrap_or(0) as u32
    }

    /// The scope of a capture is the rest of its sequence, and what `end` adds after that.
    fn sequence(&mut self, items: &[ExprId<'a>], end: impl FnOnce(&mut Self) -> Id) -> Result<Id> {
        let (outer, mut parts) = (self.captures.len(), Vec::new());
        for &item in items {
            if let Kind::Capture { name, value } = *self.kind(item) {
                parts.push((self.expression(value)?, true));
                self.captures.push(name);
            } else {
                parts.push((self.expression(item)?, false));
            }
        }
        let mut reversed = Vec::from_iter(Some(end(self)).filter(|&end| end != Grammar::NOTHING));
        self.captures.truncate(outer);
        for (value, is_captured) in parts.into_iter().rev() {
            if is_captured {
                reversed.reverse();
                let scope = self.draft.grammar.sequence(&reversed);
                reversed = vec![self.add(Node::Capture { value, scope })];
            } else {
                reversed.push(value);
            }
        }
        reversed.reverse();
        Ok(self.draft.grammar.sequence(&reversed))
    }

    /// Runs `texts` in turn, and then `node` with them as its captures.
    fn given(&mut self, texts: &[ExprId<'a>], node: Node) -> Result<Id> {
        let (outer, mut values) = (self.captures.len(), Vec::new());
        for &text in texts {
            values.push(self.expression(text)?);
            self.captures.push(HIDDEN);
        }
        self.captures.truncate(outer);
        let innermost = self.add(node);
        Ok(values.into_iter().rfold(innermost, |scope, value| {
            self.add(Node::Capture { value, scope })
        }))
    }

    fn call(&mut self, name: &'a str, arguments: &[ExprId<'a>], at: usize) -> Result<Id> {
        let Some(&definition) = self.definitions.get(name).filter(|_| !arguments.is_empty()) else {
            return Ok(self.draft.call(name.as_bytes(), at));
        };
        let (mut texts, mut plain) = (Vec::new(), Vec::new());
        for (parameter, &argument) in definition.parameters.iter().zip(arguments) {
            match parameter.is_text {
                true => texts.push(argument),
                false => plain.push(self.expression(argument)?),
            }
        }
        let rule = self.instance_of(definition, plain, at)?;
        self.given(&texts, Node::Call { rule, depth: 1 })
    }

    fn repeat(
        &mut self,
        body: ExprId<'a>,
        fewest: usize,
        most: Option<usize>,
        is_counted: bool,
        at: usize,
    ) -> Result<Id> {
        let body = self.binding(is_counted.then_some(ROUND), body)?;
        self.check_copies(body, most.unwrap_or(fewest), at)?;
        let mut items = Vec::new();
        for round in 1..=most.unwrap_or(fewest) {
            let mut item = body;
            if is_counted {
                let value = self.add(Node::Write(round.to_string().as_bytes().into()));
                item = self.add(Node::Capture { value, scope: body });
            }
            items.push(item);
        }
        // Once a round has failed, a later one could succeed only if it differs from that.
        let mut optional = items.split_off(fewest);
        if is_counted {
            let nest = |rest: Id, item| {
                let both = self.draft.grammar.sequence(&[item, rest]);
                self.draft.grammar.choice(&[both, Grammar::NOTHING])
            };
            items.push(optional.into_iter().rfold(Grammar::NOTHING, nest));
        } else {
            optional
                .iter_mut()
                .for_each(|item| *item = self.draft.grammar.choice(&[*item, Grammar::NOTHING]));
            items.append(&mut optional);
        }
        if most.is_none() {
            self.draft.require_reading(body, at, "a loop");
            let first = fewest as u32 + 1;
            items.push(self.add(if is_counted {
                Node::Counted { first, body }
            } else {
                Node::Repeat(body)
            }));
        }
        Ok(self.draft.grammar.sequence(&items))
    }

    /// Nested counts multiply, and a body that reads nothing is run every time. Only rules
    /// are memoized, so without a bound one short rule could run for years on no input.
    fn check_copies(&mut self, body: Id, copies: usize, at: usize) -> Result<()> {
        let size = u64::from(self.draft.grammar.facts(body).size);
        if copies < 2 || size * copies as u64 <= MOST_WRITTEN_OUT {
            return Ok(());
        }
        let message = format!("written out, this count makes over {MOST_WRITTEN_OUT} operators");
        Err(self
            .text
            .error(at, message)
            .note("nested counts multiply; put the inner one in a rule of its own"))
    }
}
