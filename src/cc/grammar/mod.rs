//! The classes of phrases and formats, in the form in which the recogniser tries them.

mod builtin;
mod class;
mod first;
mod phrase;

use std::ops::Index;

use hashbrown::HashMap;

pub(super) use class::{Category, Class, Component, Kind, Shape};
use class::{NewCategory, classes_in};

use super::ids::ClassId;
use super::notation::{Identifier, Item, invalid, quoted, without_blanks};
use super::options::out_of_memory;
use super::symbol::Symbol;
use crate::source::Result;

/// A category of \[SS] or \[AS].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FormatId(pub(super) u32);

/// All classes. It only ever grows: by new classes, and by new formats.
#[derive(Clone, Debug, Default)]
pub(super) struct Grammar {
    classes: Vec<Class>,
    by_name: HashMap<String, ClassId>,
    format_numbers: HashMap<(ClassId, Box<[Component]>), i64>,
    numbered_classes: i64,
    /// For an undefined name, an instruction's line that was probably meant to define it.
    misplaced_definitions: HashMap<String, usize>,
    /// The bytes that the classes may take.
    memory: usize,
    analysis: first::Analysis,
}

impl Index<ClassId> for Grammar {
    type Output = Class;

    #[inline]
    fn index(&self, id: ClassId) -> &Class {
        &self.classes[id.0 as usize]
    }
}

impl Grammar {
    pub(super) fn built_in(memory: usize) -> Self {
        let mut grammar = Self {
            memory: usize::MAX,
            ..Self::default()
        };
        for &(class, name, kind, categories) in builtin::TABLE {
            grammar.add(name.to_owned(), kind);
            for &(number, spelling) in categories {
                let mut components: Vec<_> = Item::all(&without_blanks(spelling))
                    .map(|item| grammar.component(class, item?))
                    .collect::<Result<_, _>>()
                    .expect("the table is well formed");
                components.extend((kind == Kind::Format).then_some(Component::End));
                let category = NewCategory::new(number, components);
                grammar.class_mut(class).push(category);
            }
        }
        Self { memory, ..grammar }
    }

    /// Finds the first sets of what has been added. No class may be undefined.
    pub(super) fn analyse(&mut self) {
        self.analysis.update(&mut self.classes);
    }

    /// The class as messages and drawings show it.
    pub(super) fn identifier(&self, id: ClassId) -> String {
        format!("[{}]", self[id].name)
    }

    #[inline]
    pub(super) fn classes(&self) -> &[Class] {
        &self.classes
    }

    /// The class of an identifier, if it has been met before.
    pub(super) fn find(&self, identifier: &Identifier) -> Option<ClassId> {
        let star = if identifier.repeated { "*" } else { "" };
        let query = if identifier.optional { "?" } else { "" };
        self.by_name
            .get(&format!("{}{star}{query}", identifier.name))
            .copied()
    }

    /// The class of an identifier, label and index apart. A new name is a forward reference.
    pub(super) fn class_of(&mut self, identifier: &Identifier) -> Result<ClassId> {
        let mut class = self.named(identifier.name)?;
        if (identifier.repeated || identifier.optional) && !class.is_ordinary() {
            let name = self.identifier(class);
            return Err(invalid(format!("{name} cannot take `*` or `?`")));
        }
        if identifier.repeated {
            class = self.derived(class, '*');
        }
        if identifier.optional {
            class = self.derived(class, '?');
        }
        Ok(class)
    }

    /// Fails if the class, or the one that it repeats, is not defined.
    pub(super) fn require(&self, class: ClassId) -> Result<()> {
        let base = self[class].base;
        match self[base].kind {
            Kind::Undefined => {
                let name = quoted(&self.identifier(base));
                let mut message = format!("the class {name} is not defined");
                if let Some(line) = self.misplaced_definitions.get(&self[base].name) {
                    message += &format!(
                        "; line {line} is in a routine, where a definition must start with PHRASE"
                    );
                }
                Err(invalid(message))
            }
            _ => Ok(()),
        }
    }

    /// Notes that the instruction on a line starts with `[name] =`, as a definition would.
    pub(super) fn suspect_definition(&mut self, name: &str, line: usize) {
        let class = self.by_name.get(name);
        if class.is_none_or(|&class| self[class].kind == Kind::Undefined) {
            self.misplaced_definitions.entry_ref(name).or_insert(line);
        }
    }

    /// Carries out `PHRASE [NAME] = body`, and gives the classes that the body uses.
    pub(super) fn define_phrase(&mut self, name: &Identifier, body: &str) -> Result<Vec<ClassId>> {
        let shown = quoted(name.spelling);
        if name.repeated || name.optional || name.index.is_some() {
            return Err(invalid(format!("{shown} is not a plain name")));
        }
        let class = self.named(name.name)?;
        let categories = match self[class].kind {
            _ if matches!(class, ClassId::ES | ClassId::N) => Vec::new(),
            _ if class.is_built_in() => return Err(invalid(format!("{shown} is built in"))),
            Kind::Undefined => {
                self.class_mut(class).kind = Kind::Phrase;
                phrase::categories(body, |item| self.component(class, item))?
            }
            _ => return Err(invalid(format!("{shown} is defined twice"))),
        };
        if self[class].number == 0 {
            self.numbered_classes += 1;
            self.class_mut(class).number = self.numbered_classes;
        }
        let used = categories.iter().flat_map(|c| classes_in(&c.components));
        let used = used.collect();
        for category in categories {
            self.class_mut(class).push(category);
        }
        Ok(used)
    }

    /// Carries out `FORMAT [class] = body`, and gives the classes that the body uses.
    pub(super) fn define_format(&mut self, class: ClassId, body: &str) -> Result<Vec<ClassId>> {
        let components = self.format_components(class, body)?;
        let used = classes_in(&components).collect();
        let next = self[class].categories.len() as i64 + 1;
        let key = (class, components.clone());
        if *self.format_numbers.entry(key).or_insert(next) == next {
            self.class_mut(class)
                .push(NewCategory::new(next, components));
        }
        Ok(used)
    }

    /// The format that a routine's heading repeats.
    pub(super) fn find_format(&mut self, class: ClassId, body: &str) -> Result<FormatId> {
        let components = self.format_components(class, body)?;
        classes_in(&components).try_for_each(|used| self.require(used))?;
        match self.format_numbers.get(&(class, components)) {
            Some(&number) => Ok(FormatId::new(class, number)),
            None => Err(invalid("no FORMAT is the same as this heading")),
        }
    }

    /// A format as messages show it.
    pub(super) fn spell_format(&self, format: FormatId) -> String {
        let (class, number) = format.parts();
        let components = &self[class].categories[number - 1].components;
        let spell = |component: &Component| match *component {
            Component::Symbol(symbol) => String::from_iter(symbol.character()),
            Component::Class(class) => self.identifier(class),
            Component::Range(..) | Component::End => String::new(),
        };
        components.iter().map(spell).collect()
    }

    fn format_components(&mut self, class: ClassId, body: &str) -> Result<Box<[Component]>> {
        let components = Item::all(body).map(|item| self.component(class, item?));
        components.chain([Ok(Component::End)]).collect()
    }

    /// An item of a category of `owner`.
    fn component(&mut self, owner: ClassId, item: Item) -> Result<Component> {
        let identifier = match item {
            Item::Symbol(c) | Item::Escaped(c) => return Ok(Component::Symbol(Symbol::of(c))),
            Item::Class(identifier) => identifier,
        };
        let class = self.class_of(&identifier)?;
        let objection = match class {
            _ if identifier.index.is_some() => "has an index, which only instructions allow",
            ClassId::AS | ClassId::BS => "cannot be a component",
            _ if !class.is_ordinary() && !matches!(owner, ClassId::AS | ClassId::BS) => {
                "can be a component of [AS] formats only"
            }
            _ => return Ok(Component::Class(class)),
        };
        let shown = quoted(identifier.spelling);
        Err(invalid(format!("{shown} {objection}")))
    }

    fn named(&mut self, name: &str) -> Result<ClassId> {
        match self.by_name.get(name) {
            Some(&class) => Ok(class),
            None if matches!(name, "COMMA" | "LB") => {
                Err(invalid(format!("[{name}] is a symbol, not a class")))
            }
            None if size_of_val(self.classes()) > self.memory => Err(out_of_memory("more classes")),
            None => Ok(self.add(name.to_owned(), Kind::Undefined)),
        }
    }

    /// `[X*]` is `[X][X*], [X]`, and `[X?]` is `[X], NIL`.
    fn derived(&mut self, inner: ClassId, mark: char) -> ClassId {
        let name = format!("{}{mark}", self[inner].name);
        if let Some(&class) = self.by_name.get(&name) {
            return class;
        }
        let is_list = mark == '*';
        let id = self.add(name, if is_list { Kind::List } else { Kind::Phrase });
        let (one, more) = (Component::Class(inner), Component::Class(id));
        let (first, second): (&[_], &[_]) = match is_list {
            true => (&[one, more], &[one]),
            false => (&[one], &[]),
        };
        let base = self[inner].base;
        let class = self.class_mut(id);
        class.base = base;
        class.push(NewCategory::new(1, first));
        class.push(NewCategory::new(2, second));
        id
    }

    fn add(&mut self, name: String, kind: Kind) -> ClassId {
        let id = ClassId(self.classes.len() as u32);
        self.by_name.insert(name.clone(), id);
        self.classes.push(Class::new(id, name, kind));
        id
    }

    fn class_mut(&mut self, id: ClassId) -> &mut Class {
        &mut self.classes[id.0 as usize]
    }
}

impl FormatId {
    /// The two classes take turns, so that one short table can hold the routines of both.
    pub(super) fn new(class: ClassId, number: i64) -> Self {
        Self(number as u32 * 2 + u32::from(class == ClassId::AS))
    }

    fn parts(self) -> (ClassId, usize) {
        let id = self.0 as usize;
        ([ClassId::SS, ClassId::AS][id % 2], id / 2)
    }
}
