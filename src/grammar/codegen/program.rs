//! All the functions of a grammar, behind one entry.

use std::num::NonZero;

use cranelift_codegen::ir::InstBuilder;
use cranelift_module::FuncId;

use super::abi::{Needs, Slot};
use super::plan::Plan;
use super::{lower, routines};
use crate::grammar::explain::explained;
use crate::grammar::ir::Grammar;
use crate::grammar::optimize::optimized;
use crate::native::{Code, Effort, Functions, Jit, Listing, Stop};
use crate::source::Result;

/// The lowering leaves Cranelift's optimizer too little to repay its time.
pub(super) const EFFORT: Effort = Effort::AsWritten;

/// One form of a grammar, as machine code.
pub(crate) struct Compiled {
    pub(super) code: Code,
    pub(super) needs: Needs,
}

/// `grammar` must be optimized. `jobs` bounds the threads.
pub(crate) fn compile(grammar: &Grammar, jobs: Option<NonZero<usize>>) -> Result<Compiled> {
    let mut jit = Jit::new(EFFORT)?;
    let (entry, needs) = Functions::new(jit.module(), None)?
        .in_parallel(jobs, |functions| define(grammar, "translate", functions))?;
    let code = jit.finish(entry)?;
    Ok(Compiled { code, needs })
}

/// The functions of a grammar's plain form as Cranelift receives them, in its text form.
pub(crate) fn cranelift_ir(grammar: &Grammar) -> Result<String> {
    let grammar = optimized(explained(grammar).grammar);
    grammar.check_size()?;
    let (mut jit, mut listing) = (Jit::new(EFFORT)?, Listing::Ir(String::new()));
    define(
        &grammar,
        "translate",
        &mut Functions::new(jit.module(), Some(&mut listing))?,
    )?;
    // The entry is written last, but read first.
    let text = listing.into_text();
    let (others, entry) = text.split_at(text.rfind("; translate\n").unwrap_or(0));
    Ok([entry, others].concat())
}

/// Defines the entry `name`, and the functions that it calls.
pub(super) fn define(
    grammar: &Grammar,
    name: &str,
    functions: &mut Functions,
) -> Result<(FuncId, Needs)> {
    let rules = Vec::from_iter(grammar.reachable().into_iter().map(|(rule, _)| rule));
    let mut plan = Plan::new(grammar);
    plan.needs.rules = rules.len();
    for (number, &rule) in rules.iter().enumerate() {
        let function = functions.declare(3 + 2 * grammar[rule].parameters as usize, 2)?;
        plan.functions.insert(rule, (function, number));
    }
    for rule in rules {
        functions.define(
            plan.functions[&rule].0,
            &grammar[rule].name,
            |emit, arguments| {
                lower::rule(emit, &mut plan, rule, arguments);
            },
        )?;
    }
    let mut stages = Vec::new();
    for (number, &stage) in grammar.stages.iter().enumerate() {
        stages.push(functions.declare(0, 1)?);
        functions.define(stages[number], &format!("%stage {number}"), |emit, _| {
            lower::stage(emit, &mut plan, stage);
        })?;
    }
    if !grammar.tables.is_empty() {
        for (title, write) in routines::TABLE_STAGES {
            stages.push(functions.declare(0, 1)?);
            functions.define(stages[stages.len() - 1], title, |emit, _| {
                write(emit, &mut plan)
            })?;
        }
    }
    while let Some((routine, function)) = plan.unwritten.pop() {
        functions.define(function, routine.name(), |emit, arguments| {
            routines::write(emit, &mut plan, &routine, arguments);
        })?;
    }
    let entry = functions.entry(name, |emit, _| {
        let blocks = Vec::from_iter(stages.iter().map(|_| emit.create_block()));
        let (number, wrong) = (emit.get(Slot::Stage), emit.stop(Stop::Fault, None));
        emit.switch(number, &blocks, wrong);
        for (&stage, block) in stages.iter().zip(blocks) {
            emit.switch_to_block(block);
            let stop = emit.call(stage, &[]);
            emit.ins().return_(&stop);
        }
    })?;
    Ok((entry, plan.needs))
}
