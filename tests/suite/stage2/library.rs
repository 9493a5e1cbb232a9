//! `mps::stage2`.

use mps::stage2::{Engine, MacroSet, Options};
use mps::{Channels, ErrorKind, Input, Source};

use super::deck;
use crate::support::Folder;

#[allow(dead_code)]
#[path = "../../../examples/build-script/main.rs"]
mod build_script;

const ENGINES: [Engine; 3] = [Engine::Direct, Engine::Jit, Engine::Interp];

fn compile(definitions: &str, options: &Options) -> mps::Result<MacroSet> {
    MacroSet::new(&Source::new("m.s2m", deck(definitions)), options)
}

fn translate(macros: &MacroSet, input: &str) -> mps::Result<String> {
    let mut output = Vec::new();
    macros.translate(Input::new("in", input.as_bytes()), &mut output)?;
    Ok(String::from_utf8(output).unwrap())
}

#[test]
fn one_macro_set_serves_many_threads_and_every_run_starts_afresh() {
    for engine in ENGINES {
        let macros = compile(
            "N ';\n#10=#12$\n$$\nN first\n",
            &Options::new().engine(engine),
        )
        .unwrap();
        std::thread::scope(|scope| {
            for name in ["a", "b", "c"] {
                let macros = &macros;
                scope.spawn(move || {
                    for _ in 0..20 {
                        assert_eq!(
                            translate(macros, &format!("N {name}")).unwrap(),
                            format!("first=1\n{name}=2\n")
                        );
                    }
                });
            }
        });
    }
}

#[test]
fn the_kind_of_an_error_tells_the_message_and_the_output_is_still_written() {
    for engine in ENGINES {
        let options = Options::new().engine(engine).memory(1 << 16);
        let macros = compile(
            "CONV;\n#FE$\n$\nIOCH;\nx#F11$\n$\nFULL;\nFULL$\n$$\n",
            &options,
        )
        .unwrap();
        for (code, kind, wanted) in [
            ("CONV", ErrorKind::Refused, "a\nb\n"),
            ("IOCH", ErrorKind::Fault, "a\n"),
            ("FULL", ErrorKind::Limit, "a\n"),
        ] {
            let (input, mut output, mut messages) =
                (format!("a\n{code}\nb"), Vec::new(), Vec::new());
            let channels = Channels::new(&mut output).messages(&mut messages);
            let error = macros
                .run(&mut channels.input(Input::new("in", input.as_bytes())))
                .unwrap_err();
            assert_eq!((error.kind(), &output[..]), (kind, wanted.as_bytes()));
            assert!(error.diagnostics()[0].message().starts_with(code));
            assert!(messages.starts_with(format!("********* {code} ERROR\n").as_bytes()));
        }
    }
}

#[test]
fn bad_definitions_and_options_are_refused_when_compiling() {
    let kind = |definitions, options: Options| {
        compile(definitions, &options)
            .err()
            .map(|error| error.kind())
    };
    assert_eq!(kind("A;\n", Options::new()), Some(ErrorKind::Invalid));
    assert_eq!(
        kind("A;\n$$\n", Options::new().memory(10)),
        Some(ErrorKind::Limit)
    );
    let jit = || Options::new().engine(Engine::Jit);
    for options in [
        Options::new().word_bits(65),
        jit().word_bits(16),
        jit().strict(true),
        jit().step_limit(9),
    ] {
        assert_eq!(kind("A;\n$$\n", options), Some(ErrorKind::Usage));
    }
}

#[test]
fn thousands_of_templates_are_told_apart() {
    let definitions: Vec<_> = (0..5000)
        .map(|n| format!("OP{n} ',';\n{n}:#20#10$\n"))
        .collect();
    let macros = compile(&(definitions.join("$\n") + "$$\n"), &Options::new()).unwrap();
    let input: String = (0..5000).map(|n| format!("OP{n} a,b\n")).collect();
    let wanted: String = (0..5000).map(|n| format!("{n}:ba\n")).collect();
    assert!(translate(&macros, &input).unwrap() == wanted);
}

#[test]
fn the_build_script_example_writes_its_table_as_rust() {
    let folder = Folder::new();
    let written = build_script::generate(&folder.path("out")).unwrap();
    assert_eq!(written, folder.path("out/status.rs"));
    let code = folder.read("out/status.rs");
    assert!(
        code.starts_with("pub fn reason(code: u16) -> Option<&'static str> {\n"),
        "{code}"
    );
    assert!(
        code.contains("        503 => Some(\"Service Unavailable\"),\n        _ => None,\n"),
        "{code}"
    );
}
