//! A build script that turns a table into Rust. Try it with
//! `cargo run --no-default-features --example build-script`.
//!
//! To use it, copy this file to `build.rs`, put mps under `[build-dependencies]` with
//! `default-features = false`, which leaves out Cranelift and the command line, and write
//! `include!(concat!(env!("OUT_DIR"), "/status.rs"));` where the code is wanted.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use mps::stage2::{MacroSet, Options};
use mps::{Input, Source};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/build-script");

fn main() -> ExitCode {
    // Cargo sets OUT_DIR only for a real build script.
    let out_dir = env::var_os("OUT_DIR").map_or_else(|| PathBuf::from("target"), PathBuf::from);
    match generate(&out_dir) {
        Ok(written) => {
            eprintln!("wrote {}", written.display());
            ExitCode::SUCCESS
        }
        Err(error) => {
            // Each line is `file:line:column: cause`.
            error
                .to_string()
                .lines()
                .for_each(|line| println!("cargo::error={line}"));
            ExitCode::FAILURE
        }
    }
}

/// Translates the table, and gives the path of the result.
pub fn generate(out_dir: &Path) -> Result<PathBuf, Box<dyn Error>> {
    let [macros, table] = ["status.s2m", "status.txt"].map(|name| Path::new(FOLDER).join(name));
    for path in [&macros, &table] {
        println!("cargo::rerun-if-changed={}", path.display());
    }

    // Being strict makes a mistyped row an error here, not bad Rust later.
    let macros = MacroSet::new(&Source::open(macros)?, &Options::new().strict(true))?;
    let mut code = Vec::new();
    macros.translate(Input::open(table)?, &mut code)?;

    let result = out_dir.join("status.rs");
    fs::create_dir_all(out_dir)?;
    fs::write(&result, code)?;
    Ok(result)
}
