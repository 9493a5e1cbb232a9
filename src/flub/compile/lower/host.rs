//! The code that deals with the host: the line buffer, the channels, and ending the run.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};

use super::state::{Lowering, cold_block};
use crate::flub::compile::abi::{self, Host, Request};
use crate::flub::compile::operation::Operand;
use crate::flub::fault::Fault;
use crate::flub::statement::{Field, Io};

const TEXT: usize = offset_of!(Host, text);
const CAPACITY: usize = offset_of!(Host, capacity);
const LENGTH: usize = offset_of!(Host, length);
const READ: usize = offset_of!(Host, read);
const WRITE: usize = offset_of!(Host, write);

impl Lowering<'_> {
    fn get(&mut self, member: usize) -> Value {
        self.builder
            .ins()
            .load(I64, MemFlagsData::trusted(), self.host, member as i32)
    }

    fn put(&mut self, member: usize, value: Value) {
        self.builder
            .ins()
            .store(MemFlagsData::trusted(), value, self.host, member as i32);
    }

    /// Goes on in a new block if `usual` is not zero, and gives a cold block for the other case.
    fn unless(&mut self, usual: Value) -> Block {
        let (next, unusual) = (self.builder.create_block(), cold_block(&mut self.builder));
        self.builder.ins().brif(usual, next, &[], unusual, &[]);
        self.enter(next);
        unusual
    }

    /// Ends the run with `fault` on `operand` if `is_fine` is zero.
    pub(super) fn check(&mut self, is_fine: Value, fault: Fault, operand: Value) {
        let block = self.unless(is_fine);
        self.exits
            .faults
            .push((block, fault, self.lines[self.place], operand));
    }

    pub(super) fn end_with(&mut self, ending: i64) {
        let ending = self.constant(ending);
        self.builder.ins().return_(&[ending]);
    }

    pub(super) fn write_exits(&mut self) {
        self.builder.switch_to_block(self.exits.host_failed);
        self.end_with(abi::HOST_FAILED);

        let exits = Fault::ALL.map(|fault| (fault, cold_block(&mut self.builder)));
        for (fault, exit) in exits {
            let line = self.builder.append_block_param(exit, I64);
            let operand = self.builder.append_block_param(exit, I64);
            let checks = self.exits.faults.extract_if(.., |check| check.1 == fault);
            for (block, _, line, operand) in checks {
                self.builder.switch_to_block(block);
                let line = self.builder.ins().iconst(I64, line as i64);
                self.builder
                    .ins()
                    .jump(exit, &[line.into(), operand.into()]);
            }
            self.builder.switch_to_block(exit);
            self.put(offset_of!(Host, fault_line), line);
            self.put(offset_of!(Host, fault_value), operand);
            self.end_with(fault as i64);
        }
    }

    fn request(&mut self, request: Request, channel: Value) -> Value {
        let (request, code) = request.encode();
        let arguments = [
            self.host,
            self.constant(request),
            channel,
            self.constant(code),
        ];
        let serve = self.get(offset_of!(Host, serve));
        let call = self
            .builder
            .ins()
            .call_indirect(self.exits.serve, serve, &arguments);
        let status = self.builder.inst_results(call)[0];
        let failed = self.compare(status, IntCC::SignedLessThan, 0);
        self.branch(failed, self.exits.host_failed);
        status
    }

    pub(super) fn io(&mut self, operation: Io, flag: Field, channel: Operand) {
        let channel = self.value(channel);
        self.spill_all();
        let status = self.request(Request::Io(operation), channel);
        self.assign(flag, |_| status);
    }

    pub(super) fn get_char(&mut self, to: Field) {
        let [inside, beyond, done] = [(); 3].map(|()| self.builder.create_block());
        let character = self.builder.append_block_param(done, I64);
        let (read, length) = (self.get(READ), self.get(LENGTH));
        let is_inside = self
            .builder
            .ins()
            .icmp(IntCC::UnsignedLessThan, read, length);
        self.builder.ins().brif(is_inside, inside, &[], beyond, &[]);

        self.builder.set_cold_block(beyond);
        self.enter(beyond);
        let (write, end_of_line) = (self.get(WRITE), self.constant(-1));
        let is_inside = self
            .builder
            .ins()
            .icmp(IntCC::UnsignedLessThan, read, write);
        self.builder
            .ins()
            .brif(is_inside, inside, &[], done, &[end_of_line.into()]);

        self.enter(inside);
        let text = self.get(TEXT);
        let address = self.builder.ins().iadd(text, read);
        let found = self
            .builder
            .ins()
            .uload8(I64, MemFlagsData::trusted(), address, 0);
        let next = self.add(read, 1);
        self.put(READ, next);
        self.builder.ins().jump(done, &[found.into()]);

        self.enter(done);
        self.assign(to, |_| character);
    }

    pub(super) fn put_char(&mut self, flag: Field, operand: Operand) {
        if !matches!(operand, Operand::Constant(..0)) {
            self.make_room();
        }
        let code = self.value(operand);
        match operand {
            Operand::Constant(..0) => self.cut_line(),
            Operand::Constant(0..=255) => self.append(code),
            _ => {
                let done = self.builder.create_block();
                let is_byte = self.compare(code, IntCC::UnsignedLessThan, 256);
                let other = self.unless(is_byte);
                self.append(code);
                self.builder.ins().jump(done, &[]);

                self.enter(other);
                let is_end = self.compare(code, IntCC::SignedLessThan, 0);
                self.check(is_end, Fault::Character, code);
                self.stay_cold();
                self.cut_line();
                self.builder.ins().jump(done, &[]);
                self.enter(done);
            }
        }
        self.assign(flag, |this| {
            let sign = this.constant(63);
            this.builder.ins().ushr(code, sign)
        });
    }

    fn stay_cold(&mut self) {
        if let Some(block) = self.builder.current_block() {
            self.builder.set_cold_block(block);
        }
    }

    fn cut_line(&mut self) {
        let (write, start) = (self.get(WRITE), self.constant(0));
        self.put(LENGTH, write);
        self.put(WRITE, start);
    }

    fn make_room(&mut self) {
        let (write, capacity) = (self.get(WRITE), self.get(CAPACITY));
        let fits = self
            .builder
            .ins()
            .icmp(IntCC::UnsignedLessThan, write, capacity);
        self.call_unless(fits, |this| {
            this.request(Request::Grow, write);
            this.stay_cold();
        });
    }

    fn append(&mut self, code: Value) {
        let write = self.get(WRITE);
        let text = self.get(TEXT);
        let address = self.builder.ins().iadd(text, write);
        self.builder
            .ins()
            .istore8(MemFlagsData::trusted(), code, address, 0);
        let next = self.add(write, 1);
        self.put(WRITE, next);
    }
}
