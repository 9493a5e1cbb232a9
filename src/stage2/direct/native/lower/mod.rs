//! From a plan to machine code.

mod body;
mod emit;
mod flow;
mod loops;
mod matcher;
mod memory;
mod module;
mod numbers;
mod registers;
mod skips;
mod statement;
mod strings;
mod turns;

use body::{Call, INLINE_BUDGET};
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::isa::CallConv;
use cranelift_module::{FuncId, Module as _};
use emit::{Builder, Host, Place, signature};
use module::{Function, Module};

use super::machine::Compiled;
use super::plan::Plan;
use crate::native::{Effort, Functions, Jit, Listing, compile_error, deeper};
use crate::source::{Error, ErrorKind, Result};
use crate::stage2::direct::code::{Address, Position, Program};
use crate::stage2::syntax::Deck;

pub(super) fn compile(program: &Program, deck: &Deck, plan: Plan) -> Result<Compiled> {
    let mut jit = Jit::new(Effort::AsWritten)?;
    let (entry, bodies) = deeper(|| write(&mut jit, program, deck, &plan, None))?;
    let (code, starts) =
        jit.finish_with(entry, &Vec::from_iter(bodies.iter().map(|body| body.1)))?;
    let mut functions = vec![0; program.code.len()];
    for ((address, _), start) in bodies.into_iter().zip(starts) {
        functions[address.index()] = start;
    }
    Ok(Compiled {
        plan,
        code,
        functions,
    })
}

/// The Cranelift IR of a whole macro set.
pub(in crate::stage2::direct) fn listing(program: &Program, deck: &Deck) -> Result<String> {
    let (mut jit, mut listing) = (Jit::new(Effort::AsWritten)?, Listing::Ir(String::new()));
    let plan = Plan::everything(program);
    deeper(|| write(&mut jit, program, deck, &plan, Some(&mut listing)))?;
    Ok(listing.into_text())
}

fn host(jit: &mut Jit) -> Result<Host> {
    if !cfg!(any(
        target_arch = "x86_64",
        all(target_arch = "aarch64", target_endian = "little")
    )) {
        let message = "a macro set becomes machine code only on x86-64 and AArch64";
        return Err(Error::new(ErrorKind::NoNativeCode, message));
    }
    let module = jit.module();
    let isa = (*module).isa();
    let flags = isa.isa_flags();
    let has_shuffle = {
        flags
            .iter()
            .any(|flag| flag.name == "has_ssse3" && flag.as_bool() == Some(true))
    };
    Ok(Host {
        convention: isa.default_call_conv(),
        has_shuffle,
    })
}

/// Gives the function that the host calls, and those that the interpreter can go on in.
fn write(
    jit: &mut Jit,
    program: &Program,
    deck: &Deck,
    plan: &Plan,
    listing: Option<&mut Listing>,
) -> Result<(FuncId, Vec<(Address, FuncId)>)> {
    let host = host(jit)?;
    let entry = jit
        .module()
        .declare_anonymous_function(&signature(host.convention, 4));
    let entry = entry.map_err(compile_error)?;
    let mut functions = Functions::new(jit.module(), listing)?;
    functions.define(entry, "entry from the interpreter", |emit, arguments| {
        let callee = emit.import_signature(signature(CallConv::Tail, 3));
        let passed = [&[emit.state], &arguments[1..]].concat();
        let call = emit.ins().call_indirect(callee, arguments[0], &passed);
        let status = emit.inst_results(call)[0];
        emit.ins().return_(&[status]);
    })?;

    let mut module = Module::new(program, plan);
    for (id, entry) in program.entries.iter() {
        if !module.is_compiled(id) {
            continue;
        }
        let loops = plan
            .loops
            .iter()
            .filter(|start| entry.code().contains(&start.index()));
        for &start in loops.chain(plan.is_root[id.index()].then_some(&entry.optimized)) {
            module.require(Function::Body(id, start), &mut functions)?;
        }
    }
    while let Some(function) = module.waiting.pop() {
        let title = title(function, program, deck);
        functions.define(module.ids[&function], &title, |emit, arguments| {
            let b = &mut Builder::new(emit, program, host);
            let call = Call {
                window: Place::at(arguments[0]),
                frame: Place::at(arguments[1]),
                top: arguments[2],
            };
            match function {
                Function::Body(entry, start) => {
                    flow::write(b, &mut module, &mut { INLINE_BUDGET }, (entry, start), call)
                }
                _ => matcher::write(b, &mut module, function, call, [arguments[3], arguments[4]]),
            }
        })?;
    }
    let bodies = module
        .ids
        .iter()
        .filter_map(|(&function, &id)| match function {
            Function::Body(_, start) => Some((start, id)),
            _ => None,
        });
    Ok((entry, bodies.collect()))
}

fn title(function: Function, program: &Program, deck: &Deck) -> String {
    let templates = &program.templates;
    let (what, node) = match function {
        Function::Body(id, _) => {
            let owner = program.entries[id].owner;
            let kind = if id.index() == owner.index() {
                ""
            } else {
                ", for constant arguments"
            };
            return format!("the body of {}{kind}", deck.name(owner));
        }
        Function::Node(node) => ("matching after", node),
        Function::Gap(gap) => ("matching from the parameter of", templates.after(gap)),
    };
    let template = deck.template(templates.some_macro_below(node));
    format!(
        "{what} {}",
        crate::stage2::syntax::quote(&template[..templates.depth(node)])
    )
}
