//! Cranelift IR as portable C99, for the machines that Cranelift lacks.
//!
//! Every value is a `uint64_t`, addresses too, and every block a label. Only what the
//! functions of [`Emitter`](super::Emitter) use without vectors can be printed.

use std::fmt::Write;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    Block, BlockCall, Endianness, ExternalName, Function, Inst, InstructionData, Opcode, Value,
};
use cranelift_codegen::traversals::Dfs;
use cranelift_module::FuncId;
use hashbrown::{HashMap, HashSet};

use super::error::compile_error;
use crate::source::Result;

/// What the functions need. A compiler makes one instruction of each load and store.
pub(super) const PRELUDE: &str = "\
#define BYTES(address) ((unsigned char *)(uintptr_t)(address))
#define SIGNED(word) ((word) ^ (uint64_t)1 << 63)
struct pair { uint64_t first, second; };
static inline struct pair pair_of(uint64_t first, uint64_t second) { struct pair both; both.first = first; both.second = second; return both; }
static inline int is_little(void) { const uint16_t one = 1; return *(const unsigned char *)&one; }
static inline uint64_t get_word(uint64_t at) { uint64_t word; memcpy(&word, BYTES(at), 8); return word; }
static inline void put_word(uint64_t at, uint64_t word) { memcpy(BYTES(at), &word, 8); }
static inline uint64_t get_bytes(uint64_t at, size_t count) {
    uint64_t word = 0;
    if (is_little()) memcpy(&word, BYTES(at), count);
    else while (count--) word = word << 8 | BYTES(at)[count];
    return word;
}
static inline void put_bytes(uint64_t at, size_t count, uint64_t word) {
    if (is_little()) memcpy(BYTES(at), &word, count);
    else for (; count--; word >>= 8) *BYTES(at++) = (unsigned char)word;
}
static inline uint64_t trailing_zeros(uint64_t word) {
    uint64_t count = 0;
    while (count < 64 && !(word >> count & 1)) count++;
    return count;
}
";

/// The heading and the body of a function. One with no `name` is called by its number.
pub(super) fn function(
    function: &Function,
    id: FuncId,
    name: Option<&str>,
) -> Result<(String, String)> {
    let reached: HashSet<Block> = Dfs::new().pre_order_iter(function).collect();
    let blocks = Vec::from_iter(
        function
            .layout
            .blocks()
            .filter(|block| reached.contains(block)),
    );
    let mut printer = Printer {
        function,
        live: live_values(function, &blocks),
        text: String::new(),
    };
    let arguments = function.dfg.block_params(blocks[0]);
    let mut locals = Vec::from_iter(
        printer
            .live
            .iter()
            .filter(|value| !arguments.contains(value))
            .copied(),
    );
    locals.sort_unstable();
    for line in locals.chunks(12) {
        let names = Vec::from_iter(line.iter().map(Value::to_string));
        printer.line(&format!("uint64_t {};", names.join(", ")));
    }
    for (slot, data) in &function.sized_stack_slots {
        printer.line(&format!(
            "unsigned char {slot}[{}] = {{0}}; (void){slot};",
            data.size
        ));
    }
    let unused = Vec::from_iter(
        arguments
            .iter()
            .filter(|value| !printer.live.contains(*value)),
    );
    unused
        .into_iter()
        .for_each(|value| printer.line(&format!("(void){value};")));
    for &block in &blocks {
        if block != blocks[0] {
            let _ = writeln!(printer.text, "{block}:");
        }
        function
            .layout
            .block_insts(block)
            .try_for_each(|inst| printer.instruction(inst))?;
    }
    let result = ["void", "uint64_t", "struct pair"][function.signature.returns.len()];
    let name = name.map_or_else(|| format!("f{}", id.as_u32()), String::from);
    let arguments = Vec::from_iter(arguments.iter().map(|value| format!("uint64_t {value}")));
    Ok((
        format!("static {result} {name}({})", arguments.join(", ")),
        printer.text,
    ))
}

fn destinations(function: &Function, inst: Inst) -> &[BlockCall] {
    let dfg = &function.dfg;
    dfg.insts[inst].branch_destination(&dfg.jump_tables, &dfg.exception_tables)
}

/// Each parameter of the block that `call` goes to, with what it is given.
fn bindings(function: &Function, call: BlockCall) -> impl Iterator<Item = (Value, Value)> {
    let dfg = &function.dfg;
    let parameters = dfg
        .block_params(call.block(&dfg.value_lists))
        .iter()
        .copied();
    let arguments = call
        .args(&dfg.value_lists)
        .filter_map(|argument| argument.as_value());
    parameters.zip(arguments.map(|value| dfg.resolve_aliases(value)))
}

fn has_effect(opcode: Opcode) -> bool {
    opcode.can_store() || opcode.is_call() || opcode.is_terminator()
}

/// The values on which some effect depends. A compiler would warn of the others.
fn live_values(function: &Function, blocks: &[Block]) -> HashSet<Value> {
    let dfg = &function.dfg;
    let (mut sources, mut pending) = (HashMap::<Value, Vec<Value>>::new(), Vec::new());
    for inst in blocks
        .iter()
        .flat_map(|&block| function.layout.block_insts(block))
    {
        let operands = dfg
            .inst_args(inst)
            .iter()
            .map(|&value| dfg.resolve_aliases(value));
        match has_effect(dfg.insts[inst].opcode()) {
            true => pending.extend(operands),
            false => sources
                .entry(dfg.first_result(inst))
                .or_default()
                .extend(operands),
        }
        for &call in destinations(function, inst) {
            bindings(function, call)
                .for_each(|(to, from)| sources.entry(to).or_default().push(from));
        }
    }
    let mut live = HashSet::new();
    while let Some(value) = pending.pop() {
        if live.insert(value) {
            pending.extend(sources.get(&value).into_iter().flatten());
        }
    }
    live
}

struct Printer<'a> {
    function: &'a Function,
    live: HashSet<Value>,
    text: String,
}

impl Printer<'_> {
    fn line(&mut self, line: &str) {
        let _ = writeln!(self.text, "    {line}");
    }

    /// All the parameters get their values at once.
    fn go_to(&self, call: BlockCall) -> String {
        let moves =
            bindings(self.function, call).filter(|(to, from)| to != from && self.live.contains(to));
        let (reads, writes): (String, String) = moves
            .map(|(to, from)| {
                (
                    format!("uint64_t to_{to} = {from}; "),
                    format!("{to} = to_{to}; "),
                )
            })
            .unzip();
        let jump = format!("goto {};", call.block(&self.function.dfg.value_lists));
        if reads.is_empty() {
            jump
        } else {
            format!("{{ {reads}{writes}{jump} }}")
        }
    }

    fn instruction(&mut self, inst: Inst) -> Result<()> {
        let (dfg, data) = (&self.function.dfg, self.function.dfg.insts[inst]);
        let operands = Vec::from_iter(
            dfg.inst_args(inst)
                .iter()
                .map(|&value| dfg.resolve_aliases(value).to_string()),
        );
        let unsupported = || compile_error(format_args!("`{}` has no form in C", data.opcode()));
        let targets = Vec::from_iter(
            destinations(self.function, inst)
                .iter()
                .map(|&call| self.go_to(call)),
        );
        let statement = match (data, &operands[..]) {
            (InstructionData::Jump { .. }, _) => targets.concat(),
            (InstructionData::Brif { .. }, [condition]) => {
                format!("if ({condition}) {} else {}", targets[0], targets[1])
            }
            (InstructionData::BranchTable { .. }, [index]) => {
                let cases = (0..)
                    .zip(&targets[1..])
                    .map(|(number, target)| format!("case {number}: {target} "));
                format!(
                    "switch ({index}) {{ {}default: {} }}",
                    String::from_iter(cases),
                    targets[0]
                )
            }
            (InstructionData::Call { func_ref, .. }, _) => {
                let ExternalName::User(name) = dfg.ext_funcs[func_ref].name else {
                    return Err(unsupported());
                };
                let number = self.function.params.user_named_funcs()[name].index;
                self.call(
                    &format!("f{number}({})", operands.join(", ")),
                    dfg.inst_results(inst),
                )
            }
            (InstructionData::Store { opcode, offset, .. }, [value, address]) => {
                let at = displaced(address, offset.into());
                match self.width(data, opcode) {
                    Some(count) => format!("put_bytes({at}, {count}, {value});"),
                    None => format!("put_word({at}, {value});"),
                }
            }
            (_, []) if data.opcode() == Opcode::Return => "return;".into(),
            (_, [only]) if data.opcode() == Opcode::Return => format!("return {only};"),
            (_, [a, b]) if data.opcode() == Opcode::Return => format!("return pair_of({a}, {b});"),
            _ if has_effect(data.opcode()) => return Err(unsupported()),
            _ if !self.live.contains(&dfg.first_result(inst)) => return Ok(()),
            _ => format!(
                "{} = {};",
                dfg.first_result(inst),
                self.expression(data, &operands).ok_or_else(unsupported)?
            ),
        };
        self.line(&statement);
        Ok(())
    }

    fn call(&self, call: &str, results: &[Value]) -> String {
        let live = results
            .iter()
            .zip(["first", "second"])
            .filter(|(value, _)| self.live.contains(*value));
        match (
            results,
            String::from_iter(live.map(|(value, part)| format!("{value} = both.{part}; "))),
        ) {
            (_, parts) if parts.is_empty() => format!("{call};"),
            ([only], _) => format!("{only} = {call};"),
            (_, parts) => format!("{{ struct pair both = {call}; {parts}}}"),
        }
    }

    /// The bytes of a load or a store, the lowest first. `None` for a word in the machine's order.
    fn width(&self, data: InstructionData, opcode: Opcode) -> Option<usize> {
        let flags = data.memflags_data(&self.function.dfg)?;
        match opcode {
            Opcode::Uload8 | Opcode::Istore8 => Some(1),
            Opcode::Uload16 => Some(2),
            Opcode::Uload32 | Opcode::Istore32 => Some(4),
            _ => (flags.explicit_endianness() == Some(Endianness::Little)).then_some(8),
        }
    }

    fn expression(&self, data: InstructionData, operands: &[String]) -> Option<String> {
        Some(match (data, data.opcode(), operands) {
            (InstructionData::UnaryImm { imm, .. }, Opcode::Iconst, _) => {
                format!("UINT64_C({:#x})", imm.bits())
            }
            (InstructionData::Load { opcode, offset, .. }, _, [address]) => {
                let at = displaced(address, offset.into());
                match self.width(data, opcode) {
                    Some(1) => format!("*BYTES({at})"),
                    Some(count) => format!("get_bytes({at}, {count})"),
                    None => format!("get_word({at})"),
                }
            }
            (
                InstructionData::StackAddr {
                    stack_slot, offset, ..
                },
                _,
                _,
            ) => displaced(&format!("(uintptr_t){stack_slot}"), offset.into()),
            (InstructionData::IntCompare { cond, .. }, _, [a, b]) => comparison(cond, a, b),
            (_, Opcode::GetStackPointer, _) => "(uintptr_t)&(char){0}".into(),
            (_, Opcode::Ireduce, [a]) => format!("(uint32_t){a}"),
            (_, Opcode::Ctz, [a]) => format!("trailing_zeros({a})"),
            (_, Opcode::Select, [condition, a, b]) => format!("{condition} ? {a} : {b}"),
            (_, Opcode::Umax, [a, b]) => format!("{a} > {b} ? {a} : {b}"),
            (_, Opcode::Umin, [a, b]) => format!("{a} < {b} ? {a} : {b}"),
            (_, Opcode::Smin, [a, b]) => {
                format!("{} ? {a} : {b}", comparison(IntCC::SignedLessThan, a, b))
            }
            (_, Opcode::Ishl, [a, b]) => format!("{a} << ({b} & 63)"),
            (_, Opcode::Ushr, [a, b]) => format!("{a} >> ({b} & 63)"),
            (_, opcode, [a, b]) => {
                let signs = [
                    (Opcode::Iadd, '+'),
                    (Opcode::Isub, '-'),
                    (Opcode::Imul, '*'),
                    (Opcode::Udiv, '/'),
                    (Opcode::Band, '&'),
                    (Opcode::Bor, '|'),
                    (Opcode::Bxor, '^'),
                ];
                format!(
                    "{a} {} {b}",
                    signs.iter().find(|(known, _)| *known == opcode)?.1
                )
            }
            _ => return None,
        })
    }
}

fn displaced(address: &str, offset: i32) -> String {
    match offset {
        0 => address.into(),
        1.. => format!("{address} + {offset}U"),
        _ => format!("{address} - {}U", offset.unsigned_abs()),
    }
}

fn comparison(condition: IntCC, a: &str, b: &str) -> String {
    let sign = match condition.unsigned() {
        IntCC::Equal => "==",
        IntCC::NotEqual => "!=",
        IntCC::UnsignedLessThan => "<",
        IntCC::UnsignedLessThanOrEqual => "<=",
        IntCC::UnsignedGreaterThan => ">",
        _ => ">=",
    };
    match condition == condition.unsigned() {
        true => format!("{a} {sign} {b}"),
        false => format!("SIGNED({a}) {sign} SIGNED({b})"),
    }
}
