//! `mps examples`.

use std::path::PathBuf;

use include_dir::{Dir, include_dir};

use super::common::print;
use crate::source::{Result, make_folder, write_file};

static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/macros/examples");

/// Write out the example translators that the manual uses
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mps examples\n  mps stage2 macros/examples/enums.s2m macros/examples/enums.txt"
)]
pub(super) struct Args {
    /// The folder, made if need be. Files that are there already are left as they are
    #[arg(value_name = "DIR", default_value = "macros/examples")]
    folder: PathBuf,
}

pub(super) fn run(args: Args) -> Result<()> {
    let folder = args.folder.display();
    make_folder(&args.folder)?;
    let mut written = 0;
    for example in EXAMPLES.files() {
        let path = args.folder.join(example.path());
        if path.symlink_metadata().is_err() {
            write_file(&path, example.contents())?;
            written += 1;
        }
    }
    print(format!(
        "wrote {written} of {} examples to {folder}",
        EXAMPLES.files().count()
    ))
}
