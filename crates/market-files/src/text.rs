//! From a file's bytes to its text.

use crate::notes::Notes;
use crate::options::unsettled;
use core_types::{Error, ErrorKind, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::{fs::File, io::Read, path::Path};

/// The most bytes that a file may hold.
pub(crate) const MAX_BYTES: u64 = 64 << 20;

/// The text of a file of up to 64 MiB in UTF-8, UTF-16 or Windows-1252, without its byte-order mark.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let text = decode(&read_bytes(path)?, &path.display().to_string(), None, &mut Notes::default());
    text.map_err(|error| match error.to_string().split_once("; give --encoding") {
        Some((cause, _)) => Error::invalid(format!("{cause}; save it as UTF-8")),
        None => error,
    })
}

pub(crate) fn io_error(path: &Path, error: &std::io::Error) -> Error {
    let cause = match error.kind() {
        std::io::ErrorKind::NotFound => "no such file or folder".to_owned(),
        _ => format!("cannot read it: {error}"),
    };
    Error::new(ErrorKind::Io, cause).at(path.display())
}

pub(crate) fn check_size(bytes: u64, name: impl std::fmt::Display) -> Result<()> {
    if bytes > MAX_BYTES {
        return Err(Error::invalid(format!("{name}: the file is past the limit of {} MiB", MAX_BYTES >> 20)));
    }
    Ok(())
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| io_error(path, &error);
    let metadata = path.metadata().map_err(failed)?;
    if metadata.is_dir() {
        return Err(Error::new(ErrorKind::Io, "this is a folder; give a file").at(path.display()));
    }
    check_size(metadata.len(), path.display())?;
    // A pipe has no length, so the read is bounded too.
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)).map_err(failed)?;
    check_size(bytes.len() as u64, path.display())?;
    Ok(bytes)
}

/// Decodes by the byte-order mark, else as UTF-16 or UTF-8 where the bytes are that, else by `code_page`.
pub(crate) fn decode(bytes: &[u8], name: &str, code_page: Option<&str>, notes: &mut Notes) -> Result<String> {
    let code_page = code_page.map(|label| {
        let known = Encoding::for_label_no_replacement(label.as_bytes());
        known
            .ok_or_else(|| Error::invalid(format!("unknown encoding `{label}`; write one such as windows-1250 or gbk")))
    });
    let code_page = code_page.transpose()?;
    let is_utf8 = std::str::from_utf8(bytes).is_ok();
    let unmarked = || Some((unmarked_utf16(bytes).or(is_utf8.then_some(UTF_8)).or(code_page)?, 0));
    let (encoding, mark) = match Encoding::for_bom(bytes).or_else(unmarked) {
        Some(known) => known,
        None => match (1..).zip(bytes.split(|byte| *byte == b'\n')).find(|(_, line)| !looks_western(line)) {
            Some((line, _)) if !bytes.contains(&0) => {
                let cause = format_args!("{name}: line {line}: the text is neither UTF-8 nor Windows-1252");
                return Err(unsettled(cause, "encoding", "NAME"));
            }
            _ => (WINDOWS_1252, 0),
        },
    };
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) else {
        let cause = format!("{name}: the text is not valid {}", encoding.name());
        return Err(if mark > 0 { Error::invalid(cause) } else { unsettled(cause, "encoding", "NAME") });
    };
    // Some programs pad a file with zeros, or end it with Ctrl-Z.
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(Error::invalid(format!("{name}: this is not a text file in UTF-8, UTF-16 or a code page")));
    }
    if encoding != UTF_8 {
        notes.infer(name, format_args!("text read as {}", encoding.name()));
    }
    Ok(unix_lines(text))
}

/// The text with one sort of line break, and no byte-order mark.
pub(crate) fn unix_lines(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

/// Western words have few accents in a row, and these do not happen to be UTF-8. Other scripts fail the test.
fn looks_western(line: &[u8]) -> bool {
    let has_run = line.windows(4).any(|run| run.iter().all(|byte| *byte > 0xa0));
    let has_unassigned = line.iter().any(|byte| [0x81, 0x8d, 0x8f, 0x90, 0x9d].contains(byte));
    !has_run && !has_unassigned && line.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
}

/// Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(200);
    let mostly_zero = |side: usize| 2 * pairs().filter(|pair| pair[side] == 0).count() > pairs().count();
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}
