//! Making a child process meet a poorer or stricter system than this one.
#![allow(unsafe_code)]

use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;

use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, BPF_W};

/// Makes a system call fail with `error` whenever its third argument has any of `bits`.
fn refuse(command: &mut Command, call: libc::c_long, bits: i32, error: i32) -> &mut Command {
    let step = |code: u32, k: u32, jf| libc::sock_filter {
        code: code as u16,
        jt: 0,
        jf,
        k,
    };
    let third = 32 + 4 * u32::from(cfg!(target_endian = "big"));
    let mut steps = [
        step(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        step(BPF_JMP | BPF_JEQ, call as u32, 3),
        step(BPF_LD | BPF_W | BPF_ABS, third, 0),
        step(BPF_JMP | BPF_JSET, bits as u32, 1),
        step(BPF_RET, libc::SECCOMP_RET_ERRNO | error as u32, 0),
        step(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let install = move || {
        let filter = libc::sock_fprog {
            len: steps.len() as u16,
            filter: steps.as_mut_ptr(),
        };
        let mode = libc::SECCOMP_MODE_FILTER;
        // SAFETY: the filter outlives the calls, which only restrict this process.
        let refused = unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0
                || libc::prctl(libc::PR_SET_SECCOMP, mode, &raw const filter) != 0
        };
        match refused {
            true => Err(io::Error::last_os_error()),
            false => Ok(()),
        }
    };
    // SAFETY: the hook makes only system calls, which is allowed after a fork.
    unsafe { command.pre_exec(install) }
}

pub fn refuse_executable_memory(command: &mut Command) -> &mut Command {
    refuse(command, libc::SYS_mprotect, libc::PROT_EXEC, libc::EACCES)
}

pub fn refuse_o_tmpfile(command: &mut Command) -> &mut Command {
    let own_bit = libc::O_TMPFILE & !libc::O_DIRECTORY;
    refuse(command, libc::SYS_openat, own_bit, libc::EOPNOTSUPP)
}

pub fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

/// Has root obey owners and modes as any user must.
pub fn without_privileges(command: &mut Command) -> &mut Command {
    // From CAP_CHOWN to CAP_FSETID, these are the powers over other people's files.
    let give_up = || {
        for capability in (0..=4).filter(|_| is_root()) {
            // SAFETY: the call only restricts this process.
            if unsafe { libc::prctl(libc::PR_CAPBSET_DROP, capability, 0, 0, 0) } != 0 {
                return Err(io::Error::last_os_error());
            }
        }
        Ok(())
    };
    // SAFETY: the hook makes only system calls, which is allowed after a fork.
    unsafe { command.pre_exec(give_up) }
}
