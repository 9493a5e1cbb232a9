//! The run-time routines of a compiled grammar. They are written in Cranelift's IR like the
//! rules, so that the JIT, object files and C all have the same ones.

mod matching;
mod memo;
mod scan;
mod tables;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::abi::{MESSAGE_HEADER, STOPPED, Slot};
use super::plan::{Plan, Routine};
use crate::native::{Emitter, Stop};

type Writer = fn(&mut Emitter, &mut Plan);

/// `REFILL` and `FILL`, with their titles.
pub(super) const TABLE_STAGES: [(&str, Writer); 2] =
    [("%refill", tables::refill), ("%fill", tables::fill)];

pub(super) fn write(emit: &mut Emitter, plan: &mut Plan, routine: &Routine, arguments: &[Value]) {
    let results = match (routine, arguments) {
        (Routine::Compare, &[position, text, length]) => {
            vec![matching::compare(emit, position, text, length)]
        }
        (Routine::Character(set), &[position]) => {
            vec![matching::character(emit, plan, set, position)]
        }
        (Routine::FindWord, &[position, cells, root, tried]) => {
            matching::find_word(emit, position, cells, root, tried).into()
        }
        (Routine::Scan(filter), &[position]) => scan::scan(emit, plan, filter, position).into(),
        (Routine::Send, &[kind, position, text, length]) => {
            send(emit, [kind, position, length], text);
            vec![emit.word(0)]
        }
        (Routine::FindEntry, &[table, key, length]) => {
            vec![tables::find(emit, plan, table, key, length)]
        }
        (Routine::Store, &[table, key, key_length, value, value_length]) => {
            tables::store(emit, plan, table, [key, key_length], [value, value_length]);
            vec![emit.word(0)]
        }
        (Routine::Undo, &[end]) => {
            tables::undo(emit, end);
            Vec::new()
        }
        (Routine::Recall, &[rule, position]) => vec![memo::recall(emit, plan, rule, position)],
        (Routine::Remember, &[rule, position, result]) => {
            memo::remember(emit, plan, rule, position, result);
            Vec::new()
        }
        (Routine::Rescan, &[position]) => {
            memo::rescan(emit, plan, position);
            vec![emit.word(0)]
        }
        (Routine::Overdrawn, []) => {
            memo::overdrawn(emit);
            vec![emit.word(0)]
        }
        _ => unreachable!("each routine is declared with its arguments"),
    };
    emit.ins().return_(&results);
    emit.finish_stops(|emit| vec![emit.word(STOPPED); results.len()]);
}

fn send(emit: &mut Emitter, header @ [_, _, length]: [Value; 3], text: Value) {
    let start = emit.get(Slot::Messages);
    let bytes = emit.plus(length, MESSAGE_HEADER as i64 + 7);
    let bytes = emit.masked(bytes, !7);
    let (end, limit) = (emit.add(start, bytes), emit.get(Slot::MessagesLimit));
    let is_full = emit.is(end, IntCC::UnsignedGreaterThan, limit);
    emit.stop_if(is_full, Stop::MessagesFull);
    for (word, offset) in header.into_iter().zip([0, 8, 16]) {
        emit.store_word(word, start, offset);
    }
    let (to, counter) = (
        emit.plus(start, MESSAGE_HEADER as i64),
        emit.variable(length),
    );
    emit.move_bytes(text, to, length, counter);
    emit.set(Slot::Messages, end);
    let wanted = emit.get(Slot::Wanted);
    let wanted = emit.plus(wanted, -1);
    emit.set(Slot::Wanted, wanted);
}
