//! The two ways in which the paper shows a record: as a line of words, and as a tree.

use super::grammar::Grammar;
use super::options::out_of_memory;
use super::record::{NodeId, Records, Visit};
use crate::source::Result;

/// `1 & & 25 2`
pub(super) fn linear(records: &Records, root: NodeId, limit: usize) -> Result<String> {
    let mut line = String::new();
    for visit in records.walk(root) {
        if let Visit::Enter(node) = visit {
            write_words(records, node, &mut line);
            line.push(' ');
        }
        if line.len() > limit {
            return Err(out_of_memory("the printed record"));
        }
    }
    line.pop();
    Ok(line)
}

/// A line for each node of a recognised phrase: its class, its words and its text.
pub(super) fn tree(
    records: &Records,
    root: NodeId,
    grammar: &Grammar,
    limit: usize,
) -> Result<String> {
    let mut tree = String::new();
    let mut margin = String::new();
    // For each node above: the width of its margin, and its components still to draw.
    let mut above: Vec<(usize, usize)> = Vec::new();
    for visit in records.walk(root) {
        let Visit::Enter(node) = visit else {
            margin.truncate(above.pop().map_or(0, |(width, _)| width));
            continue;
        };
        let width = margin.len();
        if let Some((_, due)) = above.last_mut() {
            *due -= 1;
            tree.extend(["\n", &margin, if *due == 0 { "└─ " } else { "├─ " }]);
            margin += if *due == 0 { "   " } else { "│  " };
        }
        above.push((width, records.count(node)));
        tree += &grammar.identifier(records.class(node));
        tree.push(' ');
        write_words(records, node, &mut tree);
        if let text @ [_, ..] = records.spelling(records.text(node)) {
            tree += "  ";
            tree.extend(text.iter().filter_map(|symbol| symbol.character()));
        }
        if tree.len() > limit {
            return Err(out_of_memory("the drawing"));
        }
    }
    Ok(tree)
}

/// The category word of a node, and an address word for each component.
fn write_words(records: &Records, node: NodeId, text: &mut String) {
    *text += itoa::Buffer::new().format(records.category(node));
    text.extend(records.components(node).map(|_| " &"));
}
