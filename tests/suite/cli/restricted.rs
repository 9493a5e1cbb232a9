//! A system that refuses executable memory.

use super::jobs::jobs;
use super::sandbox::refuse_executable_memory;
use crate::support::{MPS, run};

#[test]
fn every_job_runs_on_an_interpreter_with_one_warning() {
    for job in jobs() {
        let folder = job.folder();
        let mut command = folder.command(MPS);
        refuse_executable_memory(&mut command);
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
