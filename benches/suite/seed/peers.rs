//! The peers that must be built. Each is a job that takes its input file as the next argument.
//! Those in Rust are this program, called again, so that each is a whole process, as mps is.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::{env, fs};

use pest::Parser;

use crate::measure::{Job, project, scratch};

const FLAG: &str = "--minify-with";

#[derive(pest_derive::Parser)]
#[grammar = "../benches/peers/json-minify.pest"]
struct PestJson;

/// A JSON minifier. `name` is pest or serde_json.
pub fn in_rust(name: &str) -> Job {
    Job::new(env::current_exe().unwrap()).arg(FLAG).arg(name)
}

/// The JSON minifier of leg.
pub fn leg() -> Job {
    through_c(
        "json-minify-leg",
        Job::new("leg"),
        &project("benches/peers/json-minify.leg"),
    )
}

/// The log scanner of re2c.
pub fn re2c() -> Job {
    through_c(
        "log-re2c",
        Job::new("re2c"),
        &project("benches/peers/log.re"),
    )
}

/// A grammar of mps, by way of C.
pub fn as_c(grammar: &Path) -> Job {
    through_c("grammar-as-c", Job::mps("asm --target c"), grammar)
}

/// Builds the C that `generator` makes of `source`.
fn through_c(name: &str, generator: Job, source: &Path) -> Job {
    let (c, program) = (scratch(&format!("{name}.c")), scratch(name));
    generator.arg("-o").arg(&c).arg(source).output();
    Job::new("gcc")
        .words("-O2 -o")
        .arg(&program)
        .arg(c)
        .output();
    Job::new(program)
}

/// Does the work of a job from [`in_rust`], and says whether this process is one.
pub fn run_as_peer() -> bool {
    let words: Vec<_> = env::args().skip(1).collect();
    let [FLAG, name, path] = words.iter().map(String::as_str).collect::<Vec<_>>()[..] else {
        return false;
    };
    let text = fs::read_to_string(path).unwrap();
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    if name == "pest" {
        let mut copied = 0;
        // The last pair is the end of the input.
        for gap in PestJson::parse(Rule::json, &text)
            .unwrap()
            .map(|pair| pair.as_span())
        {
            output
                .write_all(&text.as_bytes()[copied..gap.start()])
                .unwrap();
            copied = gap.end();
        }
    } else {
        let mut reader = serde_json::Deserializer::from_str(&text);
        serde_transcode::transcode(&mut reader, &mut serde_json::Serializer::new(&mut output))
            .unwrap();
        reader.end().unwrap();
    }
    output.flush().unwrap();
    true
}
