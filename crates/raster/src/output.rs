//! Files that appear whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use ndarray::{ArrayRef, ArrayRef2, Dimension};
use ndarray_npy::{WritableElement, WriteNpyError, WriteNpyExt};
use tempfile::NamedTempFile;

use crate::{Error, ErrorKind};

/// Checks that [`write_whole`] could create `path`, and leaves nothing behind.
///
/// # Errors
/// The folder is missing or read-only, or `path` is a folder or a device.
pub fn check_output(path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    draft(path).map(drop).map_err(|kind| Error::new(path, kind))
}

/// Checks that [`write_array`] could create `path`.
///
/// # Errors
/// As for [`check_output`], or the name does not end in `.npy`.
pub fn check_array_output(path: impl AsRef<Path>) -> Result<(), Error> {
    check_ending(path.as_ref())?;
    check_output(path)
}

/// Writes an array in the format that the name's ending asks for: `.npy`.
///
/// # Errors
/// The ending is unknown, or the write fails; an earlier file of that name is then untouched.
pub fn write_array<D: Dimension>(
    path: impl AsRef<Path>,
    values: &ArrayRef<f64, D>,
) -> Result<(), Error> {
    write_npy(path, values)
}

/// Writes an array of integers, such as labels.
///
/// # Errors
/// As for [`write_array`].
pub fn write_integers<D: Dimension>(
    path: impl AsRef<Path>,
    values: &ArrayRef<i32, D>,
) -> Result<(), Error> {
    write_npy(path, values)
}

/// Writes a matrix as CSV with no header. Every number reads back exactly; infinity is `inf`.
///
/// # Errors
/// As for [`write_whole`].
pub fn write_csv(path: impl AsRef<Path>, values: &ArrayRef2<f64>) -> Result<(), Error> {
    write_whole(path, |file| {
        values.rows().into_iter().try_for_each(|row| {
            let cells: Vec<_> = row.iter().map(|value| format!("{value:?}")).collect();
            writeln!(file, "{}", cells.join(","))
        })
    })
}

/// A name as one CSV cell, which a spreadsheet shows as text and never runs as a formula.
///
/// A name that starts like a formula gets a leading apostrophe.
pub fn csv_text(name: &str) -> String {
    let is_formula =
        name.starts_with(['\t', '\r']) || name.trim_start().starts_with(['=', '+', '-', '@']);
    let guard = if is_formula { "'" } else { "" };
    if name.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{guard}{}\"", name.replace('"', "\"\""))
    } else {
        format!("{guard}{name}")
    }
}

fn write_npy<D: Dimension>(
    path: impl AsRef<Path>,
    values: &ArrayRef<impl WritableElement, D>,
) -> Result<(), Error> {
    check_ending(path.as_ref())?;
    write_whole(path, |file| {
        values.write_npy(file).map_err(|error| match error {
            WriteNpyError::Io(cause) => cause,
            cause => io::Error::other(cause),
        })
    })
}

/// Lets `write` fill a temporary file beside `path`, and renames it once that has succeeded.
///
/// A symbolic link is followed, and a file that is replaced keeps its permissions.
///
/// # Errors
/// `write` or the file system fails; an earlier file of that name is then untouched.
pub fn write_whole(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    write_seekable(path.as_ref(), |file| write(file))
}

/// As [`write_whole`], for a format that goes back to fill in its header.
pub(crate) fn write_seekable(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&mut fs::File>) -> io::Result<()>,
) -> Result<(), Error> {
    let (mut draft, target) = draft(path).map_err(|kind| Error::new(path, kind))?;
    let written = {
        let mut buffered = BufWriter::new(draft.as_file_mut());
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    written
        .and_then(|()| draft.persist(target).map(drop).map_err(io::Error::from))
        .map_err(|cause| Error::new(path, ErrorKind::Write(cause)))
}

fn check_ending(path: &Path) -> Result<(), Error> {
    match path.extension() {
        Some(ending) if ending.eq_ignore_ascii_case("npy") => Ok(()),
        _ => Err(Error::new(path, ErrorKind::UnknownOutputFormat)),
    }
}

/// A temporary file, and the name that it is to take.
fn draft(path: &Path) -> Result<(NamedTempFile, PathBuf), ErrorKind> {
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path));
    let target = target.map_err(ErrorKind::Write)?;
    let earlier = fs::metadata(&target).ok();
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
        return Err(ErrorKind::NotAFile);
    }
    let folder = target.parent().filter(|folder| folder.is_dir()).ok_or(ErrorKind::NoFolder)?;
    // Opened like any new file: the default for temporary ones is private to their owner.
    let file = tempfile::Builder::new()
        .prefix(".causalmarch-")
        .make_in(folder, |name| fs::File::create_new(name))
        .map_err(ErrorKind::Write)?;
    if let Some(earlier) = earlier {
        // Some file systems have no permissions, which is no reason to lose the result.
        file.as_file().set_permissions(earlier.permissions()).ok();
    }
    Ok((file, target))
}
