//! Writing files so that nothing is lost.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use costate_model::Diagnostic;

/// Whether a file that is already there may be replaced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Replace,
    Keep,
}

/// Writes `path` whole or not at all: a full disk or an interrupt leaves the old file as it was.
pub fn write(path: &Path, bytes: &[u8], existing: Existing) -> Result<(), Diagnostic> {
    write_whole(path, bytes, existing).map_err(|error| cannot_write(path, &error))
}

fn write_whole(path: &Path, bytes: &[u8], existing: Existing) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    // A pipe or a device cannot be replaced, only written to.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) && existing == Existing::Replace
    {
        return Err(ErrorKind::PermissionDenied.into());
    }
    // Through a link, it is the file at the other end that changes.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let create = |draft: &Path| fs::File::create_new(draft);
    let mut draft = tempfile::Builder::new()
        .prefix(".costate-")
        .make_in(folder.unwrap_or(Path::new(".")), create)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_data()?;
    match existing {
        Existing::Replace => draft.persist(target)?,
        Existing::Keep => draft.persist_noclobber(target)?,
    };
    Ok(())
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    let kind = error.kind();
    let (cause, mend) = match kind {
        ErrorKind::AlreadyExists => {
            ("it already exists".to_owned(), "choose another name, or move that file")
        }
        ErrorKind::NotFound => ("its folder does not exist".to_owned(), "make the folder first"),
        ErrorKind::IsADirectory => ("it is a folder".to_owned(), "name a file inside it"),
        ErrorKind::StorageFull => {
            ("the disk is full".to_owned(), "free some space, or write elsewhere")
        }
        _ => (kind.to_string(), "choose a place that you may write to"),
    };
    Diagnostic::error(format!("cannot write `{}`: {cause}", path.display())).hint(mend)
}

/// Whether two paths lead to one file, or would once it is made.
pub fn are_the_same(a: &Path, b: &Path) -> bool {
    let resolved = |path: &Path| {
        let whole = std::path::absolute(path).ok()?;
        fs::canonicalize(path)
            .ok()
            .or_else(|| Some(fs::canonicalize(whole.parent()?).ok()?.join(whole.file_name()?)))
    };
    resolved(a).is_some_and(|a| Some(a) == resolved(b))
}
