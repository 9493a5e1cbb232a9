//! A system that refuses executable memory.
#![allow(unsafe_code)]

use std::os::unix::process::CommandExt;

use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, BPF_W};

use super::jobs::jobs;
use crate::support::{MPS, run};

/// Makes this process's `mprotect` fail whenever it asks for `PROT_EXEC`.
fn give_up_executable_memory() -> std::io::Result<()> {
    let step = |code: u32, k: u32, jf| libc::sock_filter {
        code: code as u16,
        jt: 0,
        jf,
        k,
    };
    let protection = 32 + 4 * u32::from(cfg!(target_endian = "big"));
    let mut steps = [
        step(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        step(BPF_JMP | BPF_JEQ, libc::SYS_mprotect as u32, 3),
        step(BPF_LD | BPF_W | BPF_ABS, protection, 0),
        step(BPF_JMP | BPF_JSET, libc::PROT_EXEC as u32, 1),
        step(BPF_RET, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0),
        step(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let filter = libc::sock_fprog {
        len: steps.len() as u16,
        filter: steps.as_mut_ptr(),
    };
    // SAFETY: the filter outlives the calls, which only restrict this process.
    let refused = unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0
            || libc::prctl(
                libc::PR_SET_SECCOMP,
                libc::SECCOMP_MODE_FILTER,
                &raw const filter,
            ) != 0
    };
    match refused {
        true => Err(std::io::Error::last_os_error()),
        false => Ok(()),
    }
}

#[test]
fn every_job_runs_on_an_interpreter_with_one_warning() {
    for job in jobs() {
        let folder = job.folder();
        let mut command = folder.command(MPS);
        // SAFETY: the function makes only system calls, which is allowed after a fork.
        unsafe { command.pre_exec(give_up_executable_memory) };
        let ran = run(command.args(job.command.split(' ')), b"");
        assert_eq!(ran.success(), folder.mps(&job.command, "").success());
        let warnings = ran.stderr.matches("refuses executable memory").count();
        assert_eq!(ran.stderr.lines().count(), warnings, "{}", ran.stderr);
        let needs_one = job.command.ends_with("jit");
        assert!(
            warnings == 1 || (warnings == 0 && !needs_one),
            "{}: {}",
            job.command,
            ran.stderr
        );
    }
}
