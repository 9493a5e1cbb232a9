//! The targets and routes that the tests try, and a program built by one.

use std::path::Path;

use crate::support::{Folder, Ran, companion, have};

/// A target, and one of its routes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Way(pub(super) &'static str, pub(super) &'static str);

/// A way that needs only the C compiler of this machine.
pub(super) const PORTABLE: Way = Way("c", "stage2");

fn tools(target: &str) -> Vec<String> {
    match target {
        "c" => vec!["gcc".into(), "size".into()],
        "wasm32" => vec!["wat2wasm".into(), "node".into()],
        "arm" => vec!["arm-linux-gnueabihf-gcc".into(), "qemu-arm".into()],
        "6502" => vec!["ca65".into(), "sim65".into()],
        "pdp11" => vec!["pdpy11".into(), "pdp11".into()],
        "fortran" => vec!["gfortran".into()],
        host if host == std::env::consts::ARCH => tools("c"),
        _ => vec![format!("{target}-linux-gnu-gcc"), format!("qemu-{target}")],
    }
}

pub(super) fn have_tools(target: &str) -> bool {
    have(&tools(target).iter().map(String::as_str).collect::<Vec<_>>())
}

/// Whether its programs have only standard input, output and error.
pub(super) fn is_bare(target: &str) -> bool {
    matches!(target, "6502" | "pdp11" | "fortran")
}

pub(super) fn word_bits(target: &str) -> u32 {
    match target {
        "6502" | "pdp11" => 16,
        "arm" | "fortran" => 32,
        _ => 64,
    }
}

/// The routes of a target; none if its tools are missing.
pub(super) fn ways(target: &'static str) -> Vec<Way> {
    let routes: &[_] = match target {
        _ if !have_tools(target) => &[],
        "s390x" => &["cranelift"],
        "c" | "wasm32" | "arm" => &["stage2", "simcmp"],
        _ if is_bare(target) => &["simcmp"],
        _ => &["cranelift", "stage2", "simcmp"],
    };
    routes.iter().map(|route| Way(target, route)).collect()
}

/// A program from statements separated by `;`.
pub(super) fn flub(statements: &str) -> String {
    statements
        .split(';')
        .map(|text| format!("{}.\n", text.trim()))
        .collect::<String>()
        + "END PROGRAM.\n"
}

/// An executable named `program`, in a folder of its own.
pub(super) struct Built {
    pub(super) way: Way,
    pub(super) folder: Folder,
}

impl Built {
    #[track_caller]
    pub(super) fn new(way: Way, name: &str, text: impl AsRef<[u8]>, options: &str) -> Self {
        let (folder, Way(target, route)) = (Folder::new(), way);
        folder.write(name, text);
        let command = format!("build {name} -o program --target {target} --via {route} {options}");
        let ran = folder.mps(&command, "");
        assert_eq!((ran.status, &*ran.stderr), (0, ""), "{way:?}");
        Self { way, folder }
    }

    #[track_caller]
    pub(super) fn flub(way: Way, text: impl AsRef<[u8]>) -> Self {
        Self::new(way, "p.flub", text, "")
    }

    #[track_caller]
    pub(super) fn run(&self, arguments: &str, input: impl AsRef<[u8]>) -> Ran {
        self.folder.mps(
            &format!("target run {} program {arguments}", self.way.0),
            input,
        )
    }

    /// Checks channels 3 and 4 of a case, and its status, which is 1 if STAGE2 gives up.
    pub(super) fn expect(&self, case: &Path, input: &[u8]) {
        let ran = self.run("", input);
        let messages = String::from_utf8_lossy(&companion(case, "err")).into_owned();
        let is_stage2 = case.extension() == Some("s2m".as_ref());
        let is_fatal = ["* IOCH ERROR", "* FULL ERROR"]
            .iter()
            .any(|code| messages.contains(code));
        let show = |text: Vec<u8>| text.escape_ascii().to_string();
        assert_eq!(
            (ran.status, show(ran.stdout), ran.stderr),
            (
                i32::from(is_stage2 && is_fatal),
                show(companion(case, "out")),
                messages
            ),
            "{:?} {case:?}",
            self.way,
        );
    }
}

/// What the interpreter does with a program.
pub(super) fn interpreted(text: &[u8], input: &[u8]) -> Ran {
    interpreted_for("c", text, input)
}

/// The same, with the words of `target`.
pub(super) fn interpreted_for(target: &str, text: &[u8], input: &[u8]) -> Ran {
    let folder = Folder::new();
    folder.write("p.flub", text);
    let bits = word_bits(target);
    folder.mps(
        &format!("flub run p.flub --engine interp --word-bits {bits}"),
        input,
    )
}
