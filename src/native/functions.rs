//! A module of functions whose arguments and results are all 64-bit words.

use std::num::NonZero;

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Linkage, Module};
use target_lexicon::Architecture;

use super::batch::Batch;
use super::c_text;
use super::emit::{Emitter, declare, signature};
use super::error::compile_error;
use super::state::Field;
use crate::source::{Error, ErrorKind, Result};

/// Functions as text.
pub(crate) enum Listing {
    Ir(String),
    C {
        declarations: String,
        definitions: String,
    },
}

impl Listing {
    pub fn c() -> Self {
        Self::C {
            declarations: c_text::PRELUDE.into(),
            definitions: String::new(),
        }
    }

    pub fn into_text(self) -> String {
        match self {
            Self::Ir(text) => text,
            Self::C {
                declarations,
                definitions,
            } => declarations + &definitions,
        }
    }
}

/// The functions of one module.
pub(crate) struct Functions<'a> {
    module: &'a mut dyn Module,
    context: Context,
    scratch: FunctionBuilderContext,
    /// If there is a listing, functions go into it, and are not compiled.
    listing: Option<&'a mut Listing>,
    /// If there is a batch, they are compiled together.
    batch: Option<Batch>,
}

impl<'a> Functions<'a> {
    pub fn new(module: &'a mut dyn Module, listing: Option<&'a mut Listing>) -> Result<Self> {
        if module.isa().pointer_type() != I64 {
            return Err(Error::new(
                ErrorKind::NoNativeCode,
                "machine code needs a 64-bit machine",
            ));
        }
        Ok(Self {
            context: module.make_context(),
            scratch: FunctionBuilderContext::new(),
            module,
            listing,
            batch: None,
        })
    }

    /// Has the functions that `work` defines compiled on so many threads, or on all cores.
    pub fn in_parallel<T>(
        mut self,
        jobs: Option<NonZero<usize>>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.batch = (jobs != NonZero::new(1)).then(|| Batch::new(jobs));
        let result = work(&mut self)?;
        if let Some(batch) = &mut self.batch {
            batch.define_in(self.module)?;
        }
        Ok(result)
    }

    /// How many words a function can return, which it does in registers.
    pub fn most_results(&self) -> usize {
        match self.module.isa().triple().architecture {
            Architecture::X86_64 | Architecture::Aarch64(_) => 6,
            _ => 2,
        }
    }

    /// A function that takes the state and so many words.
    pub fn declare(&mut self, arguments: usize, results: usize) -> Result<FuncId> {
        declare(self.module, arguments, results)
    }

    /// Defines the function that the host calls. `body` is given the depth that is allowed.
    pub fn entry(&mut self, name: &str, body: impl FnOnce(&mut Emitter, Value)) -> Result<FuncId> {
        let signature = signature(self.module.isa().default_call_conv(), 0, 1);
        let id = self
            .module
            .declare_function(name, Linkage::Export, &signature);
        let id = id.map_err(compile_error)?;
        self.define(id, name, |emit, _| {
            let (top, bytes) = (emit.ins().get_stack_pointer(I64), emit.get(Field::Stack));
            let lowest = emit.ins().isub(top, bytes);
            emit.set(Field::Stack, lowest);
            let depth = emit.get(Field::Depth);
            body(emit, depth);
            emit.finish_stops(|emit| vec![emit.get(Field::Stop)]);
        })?;
        Ok(id)
    }

    /// `body` is given the arguments after the state.
    pub fn define(
        &mut self,
        id: FuncId,
        title: &str,
        body: impl FnOnce(&mut Emitter, &[Value]),
    ) -> Result<()> {
        self.module.clear_context(&mut self.context);
        self.context.func.signature = self
            .module
            .declarations()
            .get_function_decl(id)
            .signature
            .clone();
        let has_vectors = !matches!(self.listing, Some(Listing::C { .. }));
        let builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        Emitter::write(builder, self.module, id, has_vectors, body)?;
        let function = &self.context.func;
        let is_entry = self.module.declarations().get_function_decl(id).linkage == Linkage::Export;
        match &mut self.listing {
            Some(Listing::Ir(text)) => *text += &format!("; {title}\n{}\n", function.display()),
            Some(Listing::C {
                declarations,
                definitions,
            }) => {
                let (heading, body) = c_text::function(function, id, is_entry.then_some(title))?;
                *declarations += &format!("{heading};\n");
                *definitions += &format!("\n{heading} {{\n{body}}}\n");
            }
            None => match &mut self.batch {
                Some(batch) => {
                    let function = std::mem::replace(&mut self.context.func, Function::new());
                    batch.add(id, function, self.module)?;
                }
                None => {
                    (self.module.define_function(id, &mut self.context)).map_err(compile_error)?
                }
            },
        }
        Ok(())
    }
}
