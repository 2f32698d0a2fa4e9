//! All reading and writing: text as people save it comes in, and no half-written file goes out.

use super::error::{CommandResult, Error};
use crate::derivation::json;
use crate::harness::interrupt::create_draft;
use crate::limits::{Limit, check_text};
use crate::sources::Sources;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// A file's name and its decoded content.
#[derive(Clone)]
pub(crate) struct TextFile {
    pub name: String,
    pub content: Arc<String>,
    /// If it is a program of several files, whose places count through all of them.
    pub sources: Option<Arc<Sources>>,
}

impl TextFile {
    pub fn new(name: String, content: impl Into<Arc<String>>) -> TextFile {
        TextFile { name, content: content.into(), sources: None }
    }

    /// The first of them.
    pub fn among(sources: Sources) -> TextFile {
        let (file, _) = sources.locate(Default::default());
        TextFile { name: file.name.clone(), content: file.text.clone(), sources: Some(Arc::new(sources)) }
    }
}

/// The files that this command has read, none of which it may overwrite.
static READ: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn was_read(path: &Path) -> bool {
    path.is_file() && path.canonicalize().is_ok_and(|path| READ.lock().is_ok_and(|read| read.contains(&path)))
}

pub(crate) fn refuse_input(path: &Path) -> CommandResult<()> {
    match was_read(path) {
        true => Err(Error::new(format!(
            "{} is an input of this command, and would be overwritten: choose another name",
            path.display()
        ))),
        false => Ok(()),
    }
}

/// Removes what an earlier run wrote, and this one does not.
pub(crate) fn remove_stale(path: &Path) -> CommandResult<()> {
    if !path.is_file() || was_read(path) {
        return Ok(());
    }
    std::fs::remove_file(path)
        .map_err(|error| Error::new(format!("cannot remove the stale {}: {error}", path.display())))
}

/// What `-o` names. In a folder, which is made if the path ends in a slash, that is a file named after the input.
pub(crate) fn output_file(
    output: Option<&Path>,
    input: &Path,
    extension: &str,
) -> CommandResult<Option<PathBuf>> {
    let Some(path) = output else { return Ok(None) };
    if !path.is_dir() && !path.to_string_lossy().ends_with(std::path::is_separator) {
        return Ok(Some(path.to_owned()));
    }
    make_folder(path)?;
    let mut name = input.file_stem().filter(|_| !is_stdin(input)).unwrap_or("program".as_ref()).to_owned();
    name.push(format!(".{extension}"));
    Ok(Some(path.join(name)))
}

/// In lower case.
pub(crate) fn extension_of(path: Option<&Path>) -> String {
    path.filter(|path| !path.is_dir())
        .and_then(Path::extension)
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase()
}

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn name_of(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub(crate) fn unreadable(path: &Path, error: io::Error) -> Error {
    Error::new(format!("cannot read {}: {error}", name_of(path)))
}

pub(crate) fn too_large(path: &Path) -> Error {
    Error::new(Limit::FileSize.message(&format!("{} has", name_of(path))))
}

/// A pipe's size is not known here, so whoever reads must count too.
pub(crate) fn open(path: &Path) -> CommandResult<Box<dyn Read + Send>> {
    if is_stdin(path) {
        return Ok(Box::new(io::stdin()));
    }
    let file = std::fs::File::open(path).map_err(|error| unreadable(path, error))?;
    if let (Ok(mut read), Ok(path)) = (READ.lock(), path.canonicalize()) {
        read.insert(path);
    }
    let is_too_large = file.metadata().is_ok_and(|file| file.is_file() && file.len() > Limit::FileSize.get());
    if is_too_large { Err(too_large(path)) } else { Ok(Box::new(file)) }
}

pub(crate) fn read_bytes(path: &Path) -> CommandResult<Vec<u8>> {
    read_rest(path, open(path)?)
}

/// In parts, since a vector that doubles leaves behind as much memory again.
pub(crate) fn read_rest(path: &Path, source: impl Read) -> CommandResult<Vec<u8>> {
    const PART: usize = 1 << 20;
    let (mut parts, mut source) = (Vec::new(), source.take(Limit::FileSize.get().saturating_add(1)));
    while parts.last().is_none_or(|last: &Vec<u8>| last.len() == PART) {
        let mut part = Vec::with_capacity(PART);
        source.by_ref().take(PART as u64).read_to_end(&mut part).map_err(|error| unreadable(path, error))?;
        parts.push(part);
    }
    if source.limit() == 0 { Err(too_large(path)) } else { Ok(parts.concat()) }
}

pub(crate) fn read(path: &Path) -> CommandResult<TextFile> {
    decode(path, read_bytes(path)?)
}

/// Reads UTF-8, or UTF-16 with a byte-order mark, with any line ends. A byte of another encoding becomes
/// U+FFFD, which does no harm in a comment and is refused anywhere that it would matter.
pub(crate) fn decode<'b>(path: &Path, bytes: impl Into<Cow<'b, [u8]>>) -> CommandResult<TextFile> {
    let transcoded = |bytes: &[u8]| encoding_rs::UTF_8.decode(bytes).0.into_owned();
    let mut content = match String::from_utf8(bytes.into().into_owned()) {
        Ok(text) if !text.starts_with('\u{feff}') => text,
        Ok(text) => transcoded(text.as_bytes()),
        Err(error) => transcoded(error.as_bytes()),
    };
    if content.contains('\r') {
        content = content.replace("\r\n", "\n").replace('\r', "\n");
    }
    if content.trim_start().starts_with('{') && !content.is_ascii() && content.contains(NO_BREAK_SPACES) {
        content = with_plain_spaces(&content);
    }
    if content.contains('\0') {
        let name = name_of(path);
        return Err(Error::new(format!(
            "{name} has NUL bytes: save it as UTF-8, or as UTF-16 with a byte-order mark"
        )));
    }
    Ok(TextFile::new(name_of(path), content))
}

const NO_BREAK_SPACES: [char; 2] = ['\u{a0}', '\u{202f}'];

/// JSON with ordinary spaces between its tokens. Its strings stay as they are.
fn with_plain_spaces(json: &str) -> String {
    let (mut in_string, mut is_escaped) = (false, false);
    let plain = |c: char| {
        in_string = c != '\n' && in_string != (c == '"' && !is_escaped);
        is_escaped = c == '\\' && !is_escaped;
        if !in_string && NO_BREAK_SPACES.contains(&c) { ' ' } else { c }
    };
    json.chars().map(plain).collect()
}

/// The lines that are not blank, with their numbers.
pub(crate) fn corpus_lines(text: &TextFile) -> CommandResult<Vec<(usize, &str)>> {
    let lines: Vec<(usize, &str)> =
        (1..).zip(text.content.lines().map(str::trim)).filter(|(_, line)| !line.is_empty()).collect();
    if lines.is_empty() { Err(Error::new(format!("{} has no cases", text.name))) } else { Ok(lines) }
}

pub(crate) fn read_program(path: &Path) -> CommandResult<TextFile> {
    let text = read(path)?;
    // With no excerpt, which takes memory for each line of the text.
    check_text(&text.content).map_err(|refusal| Error::new(format!("{}: {refusal}", text.name)))?;
    Ok(text)
}

pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> CommandResult<T> {
    let text = read(path)?;
    serde_json::from_str(&text.content).map_err(|error| Error::new(format!("{}: {error}", text.name)))
}

/// Parses a stored format whose newest known version is `newest`.
pub(crate) fn parse_stored<T: DeserializeOwned>(
    json: &str,
    newest: u32,
    version_of: fn(&T) -> u32,
) -> Result<T, String> {
    json::of_known_version(serde_json::from_str(json), json, newest, version_of, "")
}

/// Streams to standard output. A reader that has seen enough and closed the pipe is no error.
pub(crate) fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> CommandResult<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn print(text: &str) -> CommandResult<()> {
    print_with(|out| writeln!(out, "{}", text.trim_end()))
}

pub(crate) fn print_json(value: &impl Serialize) -> CommandResult<()> {
    print_with(|out| answer(out, value))
}

/// The object that a command ends with, and its warnings.
pub(crate) fn answer(out: &mut dyn Write, object: &impl Serialize) -> io::Result<()> {
    #[derive(Serialize)]
    struct Warned<'o, T> {
        #[serde(flatten)]
        object: &'o T,
        warnings: Vec<serde_json::Value>,
    }
    match super::warnings::for_json() {
        Some(warnings) => json_line(out, &Warned { object, warnings }),
        None => json_line(out, object),
    }
}

pub(crate) fn json_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// Writes text as it is, or with `json` as an object that has it under `key`.
pub(crate) fn write_text(
    output: Option<&Path>,
    json: bool,
    key: &str,
    write: impl Fn(&mut dyn Write) -> io::Result<()>,
) -> CommandResult<()> {
    write_with(output, |out| {
        if json { answer(out, &BTreeMap::from([(key, Streamed(&write))])) } else { write(out) }
    })
}

/// What a function writes, as a string that is never in memory whole.
pub(crate) struct Streamed<'w>(pub &'w dyn Fn(&mut dyn Write) -> io::Result<()>);

impl Serialize for Streamed<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Pieces<'f, 'g>(&'f mut fmt::Formatter<'g>);
        impl Write for Pieces<'_, '_> {
            fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
                self.0
                    .write_str(&String::from_utf8_lossy(piece))
                    .map(|()| piece.len())
                    .map_err(io::Error::other)
            }

            fn flush(&mut self) -> io::Result<()> {
                Ok(())
            }
        }
        serializer.collect_str(&fmt::from_fn(|f| self.0(&mut Pieces(f)).map_err(|_| fmt::Error)))
    }
}

/// Writes a value as it displays, or as JSON.
pub(crate) fn write_value(
    output: Option<&Path>,
    json: bool,
    value: &(impl Serialize + std::fmt::Display),
) -> CommandResult<()> {
    write_with(output, |out| if json { answer(out, value) } else { write!(out, "{value}") })
}

pub(crate) fn make_folder(path: &Path) -> CommandResult<()> {
    std::fs::create_dir_all(path)
        .map_err(|error| Error::new(format!("cannot make {}: {error}", path.display())))
}

/// Writes to standard output, or to a file that appears only once it is whole. That is never one that was read.
pub(crate) fn write_with(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> CommandResult<()> {
    let Some(path) = path.filter(|path| !is_stdin(path)) else { return print_with(write) };
    refuse_input(path)?;
    replace(path, write).map_err(|error| Error::new(format!("cannot write {}: {error}", path.display())))
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &std::fs::File| {
        let mut out = io::BufWriter::new(file);
        write(&mut out).and_then(|()| out.flush())
    };
    // Renaming onto a device or a pipe would replace it, and onto a link would break it.
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return fill(&std::fs::File::create(path)?);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Not `tempfile_in`, whose files only their owner can read.
    let file = tempfile::Builder::new().prefix(".refsem").make_in(folder, create_draft)?;
    fill(file.as_file())?;
    file.persist(&path).map(drop).map_err(|failed| failed.error)
}
