//! A target's outside tools, at work in a temporary folder.

use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::OnceLock;
use std::time::Duration;
use std::{fs, io};

use super::folder::Folder;
use super::package::Package;
use super::process::{self, Ran, quoted};
use super::program::Program;
use super::route::Route;
use super::target::Target;
use super::translate::Translator;
use crate::source::{Child, Error, ErrorKind, OutputFile, Result, Source, TempFolder, write_file};
use crate::{flub, seed};

/// Beyond this many lines, an optimizing compiler can take minutes over one function.
const LONG_TEXT: usize = 15_000;

/// Builds and runs programs for one target and one size of memory.
pub(crate) struct Toolchain<'a> {
    target: &'a Target,
    words: usize,
    /// What `{folder}` stands for, and the copy that it is for a built-in target.
    folder: PathBuf,
    _copy: Option<TempFolder>,
    /// The I/O package is compiled once, however many programs are built.
    io_object: OnceLock<Result<Option<Product>>>,
}

/// A file that a tool made. It lasts as long as this value.
pub(crate) struct Product {
    path: PathBuf,
    _folder: TempFolder,
    /// For an executable, the object file that its text became.
    object: Option<Box<Product>>,
}

impl Product {
    /// A file that is yet to be made.
    fn named(name: &str) -> Result<Self> {
        let folder = TempFolder::new()?;
        Ok(Self {
            path: folder.path().join(name),
            _folder: folder,
            object: None,
        })
    }

    fn of(name: &str, bytes: &[u8]) -> Result<Self> {
        let product = Product::named(name)?;
        write_file(&product.path, bytes).map(|()| product)
    }

    fn read(&self) -> Result<Vec<u8>> {
        fs::read(&self.path).map_err(|cause| Error::io("read", self.path.display(), &cause))
    }

    /// Copies an executable to `destination`, whole or not at all, and gives its length.
    pub(crate) fn install(&self, destination: &Path) -> Result<u64> {
        use io::Write;

        let bytes = self.read()?;
        let mut file = OutputFile::create(destination)?;
        file.write_all(&bytes).map_err(Error::writing)?;
        if let Some(draft) = file.draft() {
            allow_running(draft)
                .map_err(|cause| Error::io("write", destination.display(), &cause))?;
        }
        file.commit().map(|()| bytes.len() as u64)
    }
}

/// Lets whoever may read a file run it.
#[cfg(unix)]
fn allow_running(file: &fs::File) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;

    let mode = file.metadata()?.permissions().mode();
    file.set_permissions(fs::Permissions::from_mode(mode | (mode & 0o444) >> 2))
}

#[cfg(not(unix))]
fn allow_running(_: &fs::File) -> io::Result<()> {
    Ok(())
}

impl<'a> Toolchain<'a> {
    /// Without `words`, the memory has the target's default size.
    pub(crate) fn new(target: &'a Target, words: Option<usize>) -> Result<Self> {
        let words = target.memory(words)?;
        let (folder, copy) = match &target.folder {
            Folder::OnDisk(folder) => (folder.clone(), None),
            built_in => {
                let copy = TempFolder::new()?;
                built_in.copy_into(copy.path())?;
                (copy.path().to_owned(), Some(copy))
            }
        };
        let folder =
            path::absolute(&folder).map_err(|cause| Error::io("find", folder.display(), &cause))?;
        Ok(Self {
            target,
            words,
            folder,
            _copy: copy,
            io_object: OnceLock::new(),
        })
    }

    pub(super) fn target(&self) -> &Target {
        self.target
    }

    pub(super) fn words(&self) -> usize {
        self.words
    }

    /// Makes an executable by `route`, or else by the target's preferred one.
    pub(crate) fn build(&self, program: &Program, route: Option<Route>) -> Result<Product> {
        if let (Program::Extended(grammar, options), None) = (program, route)
            && !self.target.description.cranelift
            && self.target.has_c_compiler()
        {
            return self.build_as_c(grammar, options);
        }
        let route = route
            .or(self.target.routes().next())
            .unwrap_or(Route::Cranelift);
        self.target.require(route)?;
        let package = program.package(self.target, self.words);
        if route != Route::Cranelift {
            let text =
                Translator::new(self.target, route)?.translate(&program.as_flub()?.plain_text())?;
            return self.assemble_with(package, &text);
        }
        let triple = self.target.triple().unwrap_or_default();
        let (object, host) = match program {
            Program::Flub(program) | Program::Macros(program, ..) => {
                let object = flub::object(program, triple, self.words, self.target.word_size())?;
                (object, package.cranelift_host()?)
            }
            Program::Extended(grammar, options) => {
                let standalone = seed::to_object(grammar, options, triple)?;
                (standalone.object, standalone.main.into_bytes())
            }
        };
        let objects = [
            &Product::of("program.o", &object)?,
            &self.compile("io.c", &host)?,
        ];
        self.make(&self.target.commands().link, &objects, "program")
    }

    /// The C of a grammar has its own input and output, and needs no package.
    fn build_as_c(&self, grammar: &Source, options: &seed::Options) -> Result<Product> {
        let commands = self.target.commands();
        let text = Product::of("program.c", seed::to_c(grammar, options)?.as_bytes())?;
        let compile = match self.target.is_c() {
            true => &commands.assemble,
            false => &commands.compile,
        };
        if commands.link.is_empty() {
            return self.make(compile, &[&text], "program");
        }
        let object = self.make(compile, &[&text], "program.o")?;
        self.make(&commands.link, &[&object], "program")
    }

    /// Makes an executable of what a macro set wrote.
    pub(super) fn assemble(&self, text: &[u8]) -> Result<Product> {
        self.assemble_with(self.package(), text)
    }

    fn assemble_with(&self, package: Package, text: &[u8]) -> Result<Product> {
        let commands = self.target.commands();
        let name = format!("program.{}", self.target.ending());
        let mut assemble = commands.assemble.clone();
        if bytecount::count(text, b'\n') > LONG_TEXT {
            assemble.extend_from_slice(&commands.if_long);
        }
        let text = Product::of(&name, &package.around(text)?)?;
        if commands.link.is_empty() {
            return self.make(&assemble, &[&text], "program");
        }
        let object = self.make(&assemble, &[&text], "program.o")?;
        let own;
        let io_object = if package.text.is_some() {
            own = self.compile_package(package)?;
            own.as_ref()
        } else {
            self.io_object()?
        };
        let objects: Vec<_> = [&object].into_iter().chain(io_object).collect();
        let mut executable = self.make(&commands.link, &objects, "program")?;
        executable.object = Some(Box::new(object));
        Ok(executable)
    }

    /// The I/O package of a program that has no text inside it.
    pub(super) fn package(&self) -> Package<'_> {
        Package {
            target: self.target,
            words: self.words,
            text: None,
        }
    }

    pub(super) fn io_object(&self) -> Result<Option<&Product>> {
        let compiled = self
            .io_object
            .get_or_init(|| self.compile_package(self.package()));
        compiled.as_ref().map(Option::as_ref).map_err(Error::clone)
    }

    /// Gives nothing for a package that is joined to its program.
    fn compile_package(&self, package: Package) -> Result<Option<Product>> {
        let io = &self.target.description.io;
        if io.joined {
            return Ok(None);
        }
        let name = Path::new(&io.file).file_name().unwrap_or_default();
        self.compile(&name.to_string_lossy(), &package.source()?)
            .map(Some)
    }

    fn compile(&self, name: &str, text: &[u8]) -> Result<Product> {
        self.make(
            &self.target.commands().compile,
            &[&Product::of(name, text)?],
            "io.o",
        )
    }

    /// The bytes of code in an executable: by the `size` command, or else of the whole file.
    pub(super) fn size(&self, executable: &Product) -> Result<u64> {
        self.measure(&self.target.commands().size, executable)
    }

    /// A size that differs between two programs only by their own code.
    pub(super) fn exact_size(&self, executable: &Product) -> Result<u64> {
        match (&self.target.commands().object_size[..], &executable.object) {
            (words @ [_, ..], Some(object)) => self.measure(words, object),
            _ => self.size(executable),
        }
    }

    fn measure(&self, words: &[String], file: &Product) -> Result<u64> {
        if words.is_empty() {
            return Ok(file.read()?.len() as u64);
        }
        let printed = self.call(words, &[&file.path], Path::new(""))?;
        let text = String::from_utf8_lossy(&printed);
        let number = text
            .lines()
            .last()
            .and_then(|line| line.split_whitespace().next()?.parse().ok());
        number.ok_or_else(|| {
            Error::new(
                ErrorKind::Tool,
                format!("`{}` printed no size{}", words[0], quoted(&printed)),
            )
        })
    }

    /// Runs a built program on `input`.
    pub(super) fn run(&self, executable: &Product, input: &[u8], timeout: Duration) -> Result<Ran> {
        let words = &self.target.commands().run;
        let command = self.command(words, &[&executable.path], Path::new(""));
        process::run(command, input, timeout).map_err(|cause| self.cannot_start(&words[0], &cause))
    }

    /// Runs a built program on the streams of this process.
    pub(crate) fn launch(&self, executable: &Path, arguments: &[OsString]) -> Result<ExitStatus> {
        if self.target.is_bare() && arguments.iter().any(|argument| argument != "-") {
            let message = format!("a program for {} takes no arguments", self.target.name());
            let note = "it reads standard input, and writes standard output and standard error";
            return Err(Error::new(ErrorKind::Usage, message).note(note));
        }
        self.require(self.target.commands().needs.iter().map(String::as_str))?;
        let path = fs::File::open(executable).and_then(|_| path::absolute(executable));
        let path = path.map_err(|cause| Error::io("read", executable.display(), &cause))?;
        let words = &self.target.commands().run;
        let mut command = self.command(words, &[&path], Path::new(""));
        let status =
            Child::spawn_interactive(command.args(arguments)).and_then(|mut child| child.wait());
        status.map_err(|cause| self.cannot_start(&words[0], &cause))
    }

    /// Fails if a tool is missing, so that no macro is blamed for it.
    pub(super) fn check_tools(&self) -> Result<()> {
        self.require(self.target.commands().tools())
    }

    fn require<'t>(&self, mut tools: impl Iterator<Item = &'t str>) -> Result<()> {
        match tools.find(|tool| process::is_missing(tool)) {
            Some(tool) => Err(self.cannot_start(tool, &io::ErrorKind::NotFound.into())),
            None => Ok(()),
        }
    }

    fn make(&self, words: &[String], inputs: &[&Product], name: &str) -> Result<Product> {
        let product = Product::named(name)?;
        let inputs: Vec<_> = inputs.iter().map(|input| input.path.as_path()).collect();
        self.call(words, &inputs, &product.path)?;
        match product.path.is_file() {
            true => Ok(product),
            false => Err(Error::new(
                ErrorKind::Tool,
                format!("`{}` made no file", words.join(" ")),
            )),
        }
    }

    /// Runs a tool, and gives its standard output.
    fn call(&self, words: &[String], inputs: &[&Path], output: &Path) -> Result<Vec<u8>> {
        let ran = Child::output(&mut self.command(words, inputs, output));
        let ran = ran.map_err(|cause| self.cannot_start(&words[0], &cause))?;
        if ran.status.success() {
            return Ok(ran.stdout);
        }
        // The temporary folders will be gone by the time that anyone reads this.
        let mut said = String::from_utf8_lossy(&[ran.stderr, ran.stdout].concat()).into_owned();
        for folder in inputs.iter().filter_map(|input| input.parent()) {
            said = said.replace(&format!("{}{}", folder.display(), path::MAIN_SEPARATOR), "");
        }
        let message = format!(
            "`{}` failed with {}{}",
            words[0],
            ran.status,
            quoted(said.as_bytes())
        );
        Err(Error::new(ErrorKind::Tool, message))
    }

    /// A word with `{in}` is repeated for each input.
    fn command(&self, words: &[String], inputs: &[&Path], output: &Path) -> Command {
        let mut line = words.iter().flat_map(|word| {
            let count = if word.contains("{in}") {
                inputs.len()
            } else {
                1
            };
            inputs[..count].iter().map(|&input| {
                filled(
                    word,
                    &[
                        ("{in}", input),
                        ("{out}", output),
                        ("{folder}", &self.folder),
                    ],
                )
            })
        });
        let mut command = Command::new(line.next().unwrap_or_default());
        command.args(line);
        command
    }

    fn cannot_start(&self, tool: &str, cause: &io::Error) -> Error {
        let tool = if tool == "{in}" {
            "the built program"
        } else {
            tool
        };
        if cause.kind() != io::ErrorKind::NotFound {
            return Error::new(ErrorKind::Tool, Error::io("start", tool, cause).to_string());
        }
        let message = format!(
            "target {} needs `{tool}`, which is not installed",
            self.target.name()
        );
        let error = Error::new(ErrorKind::Tool, message);
        match self.target.description.packages.get(tool) {
            Some(package) => error.note(format!("on Debian and Ubuntu, install {package}")),
            None => error,
        }
    }
}

/// Puts paths for the placeholders of a word. The paths themselves are not searched.
fn filled(mut word: &str, values: &[(&str, &Path)]) -> OsString {
    let mut result = OsString::new();
    let first = |word: &str| {
        values
            .iter()
            .filter_map(|&(name, path)| Some((word.find(name)?, name, path)))
            .min()
    };
    while let Some((at, name, path)) = first(word) {
        result.push(&word[..at]);
        result.push(path);
        word = &word[at + name.len()..];
    }
    result.push(word);
    result
}
