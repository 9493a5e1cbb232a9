//! Everyday jobs on records, against the tools that people use for them.

use serde_json::{Deserializer, Value};

use super::contest::{Contest, one_core};
use super::peers;
use super::workloads::{CSV, LOG, REDACT};
use crate::measure::Job;
use crate::report::Report;

const LINES: usize = 500_000;

const MAIL: &str = r"[A-Za-z0-9._%+-]+@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+";
const ADDRESS: &str = r"[0-9]{1,3}\.[0-9]{1,3}\.[0-9]{1,3}\.[0-9]{1,3}";

pub fn log(report: &mut Report) {
    let contest = Contest(vec![
        ("mps", one_core(&LOG.grammar())),
        ("re2c", peers::re2c()),
        ("Perl", LOG.perl()),
    ]);
    contest.agreed_output(&LOG.sample());
    let method = "`benches/workloads/grammars/log.seed` translates 500,000 lines, of which one in a \
                  hundred is bad and is reported. The streaming scanner `benches/peers/log.re` was built \
                  beforehand with `gcc -O2`. All write the same bytes.";
    contest.run(
        report,
        "An access log to JSON Lines",
        method,
        &LOG.input(LINES),
    );
}

pub fn redact(report: &mut Report) {
    let sed = Job::new("env").words("LC_ALL=C sed -E");
    let passes = r#"rg --passthru -r '[MAIL]' "$1" "$3" | rg --passthru -r '[IP]' "$2" -"#;
    let ripgrep = Job::new("sh").arg("-c").arg(passes).arg("sh");
    let contest = Contest(vec![
        ("mps", one_core(&REDACT.grammar())),
        ("ripgrep", ripgrep.arg(MAIL).arg(ADDRESS)),
        (
            "sed",
            sed.arg(format!("s/{MAIL}/[MAIL]/g; s/{ADDRESS}/[IP]/g")),
        ),
        ("Perl", REDACT.perl()),
    ]);
    contest.agreed_output(&REDACT.sample());
    let method = "`benches/workloads/grammars/redact.seed` hides the mail and IPv4 addresses in 500,000 \
                  lines. sed runs in the C locale. ripgrep takes one replacement, so two of them run in a \
                  pipe. All write the same bytes.";
    contest.run(report, "Redacting text", method, &REDACT.input(LINES));
}

pub fn csv(report: &mut Report) {
    let mps = one_core(&CSV.grammar());
    let miller = |flags| Job::new("mlr").words(flags).words("--icsv --ojsonl cat");
    let sample = CSV.sample();
    let [ours, theirs] = [mps.clone(), miller("--jvquoteall")].map(|job| {
        let output = job.arg(&sample).output();
        let objects = Deserializer::from_slice(&output).into_iter::<Value>();
        Vec::from_iter(objects.map(Result::unwrap))
    });
    assert!(ours == theirs, "Miller finds other fields");
    let method = "`benches/workloads/grammars/csv.seed` and `mlr --icsv --ojsonl cat` translate 500,000 \
                  records of seven fields. They find the same fields, but Miller adds blanks and leaves \
                  numbers unquoted.";
    let contest = Contest(vec![("mps", mps), ("Miller", miller(""))]);
    contest.run(report, "CSV to JSON Lines", method, &CSV.input(LINES));
}
