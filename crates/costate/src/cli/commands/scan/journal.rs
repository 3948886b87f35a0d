//! Output that is written as it comes, and can be taken up again after an interruption.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::path::{Path, PathBuf};

use costate_model::Diagnostic;
use costate_numeric::study::Scan;
use costate_report::layout::scan::Columns;
use indicatif::ProgressBar;

use crate::cli::files::cannot_write;
use crate::cli::{Context, Outcome};

/// Standard output, or a file. Until it is whole the file is called FILE.partial, so that an
/// earlier result under its name stays good.
pub struct Journal {
    /// Where the rows end up, and where they are written.
    paths: Option<(PathBuf, PathBuf)>,
    file: Option<File>,
    /// The file that is resumed, and the length of its whole rows.
    earlier: Option<(PathBuf, u64)>,
}

/// The rows of an earlier run.
pub struct Kept {
    path: PathBuf,
    count: usize,
    /// The first and the last, by their places.
    samples: Vec<(usize, String)>,
}

impl Journal {
    pub fn open(context: &mut Context, target: Option<&Path>) -> Outcome<Self> {
        let Some(target) = target.filter(|&target| target != Path::new("-")) else {
            return Ok(Self { paths: None, file: None, earlier: None });
        };
        context.claim(target)?;
        // A pipe or a device is written to directly. Through a link, the file at its end changes.
        let paths = match fs::metadata(target) {
            Ok(old) if !old.is_file() => (target.to_owned(), target.to_owned()),
            Ok(old) if old.permissions().readonly() => {
                return Err(cannot_write(target, &io::ErrorKind::PermissionDenied.into()).into());
            }
            _ => {
                let target = if target.is_symlink() {
                    fs::canonicalize(target).unwrap_or(target.to_owned())
                } else {
                    target.to_owned()
                };
                let draft = target.with_added_extension("partial");
                context.claim(&draft)?;
                (target, draft)
            }
        };
        Ok(Self { paths: Some(paths), file: None, earlier: None })
    }

    /// Takes over the whole rows that an earlier run left, showing the fields of each to `visit`.
    pub fn resume(
        &mut self,
        header: &str,
        most: usize,
        mut visit: impl FnMut(&csv::StringRecord),
    ) -> Outcome<Option<Kept>> {
        let Some((target, draft)) = &self.paths else { return Ok(None) };
        let Some(path) = [draft, target].into_iter().find(|path| path.is_file()) else {
            return Ok(None);
        };
        let fault = |error: io::Error| cannot_write(path, &error);
        let mut reader = BufReader::new(File::open(path).map_err(fault)?);
        match next_row(&mut reader).map_err(fault)? {
            None => return Ok(None),
            Some(first) if first != header => return Err(another_scan(path).into()),
            Some(_) => {}
        }
        let (mut kept, mut length) =
            (Kept { path: path.clone(), count: 0, samples: Vec::new() }, header.len());
        while let Some(row) = next_row(&mut reader).map_err(fault)? {
            let mut fields = csv::ReaderBuilder::new()
                .has_headers(false)
                .buffer_capacity(256)
                .from_reader(row.as_bytes());
            fields.records().flatten().for_each(|record| visit(&record));
            length += row.len();
            kept.samples.truncate(1);
            kept.samples.push((kept.count, row));
            kept.count += 1;
        }
        if kept.count > most {
            return Err(another_scan(path).into());
        }
        self.earlier = Some((path.clone(), length as u64));
        Ok(Some(kept))
    }

    pub fn write(&mut self, context: &Context, text: &str) -> Outcome {
        let Some((_, draft)) = &self.paths else { return context.print(text) };
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(
                start(draft, self.earlier.take()).map_err(|error| cannot_write(draft, &error))?,
            ),
        };
        Ok(file.write_all(text.as_bytes()).map_err(|error| cannot_write(draft, &error))?)
    }

    /// Writes without running into a progress bar on the same screen.
    pub fn write_beside(
        &mut self,
        progress: &ProgressBar,
        context: &Context,
        text: &str,
    ) -> Outcome {
        if self.paths.is_none() && io::stdout().is_terminal() {
            progress.finish_and_clear();
        }
        self.write(context, text)
    }

    /// Gives the whole file its name.
    pub fn close(mut self, context: &Context) -> Outcome {
        self.write(context, "")?;
        let (Some((target, draft)), Some(file)) = (&self.paths, &self.file) else { return Ok(()) };
        if target == draft {
            return Ok(());
        }
        Ok(file
            .sync_data()
            .and_then(|()| fs::rename(draft, target))
            .map_err(|error| cannot_write(target, &error))?)
    }
}

/// Opens the draft, which starts with so many bytes of an earlier file if one is given.
fn start(draft: &Path, earlier: Option<(PathBuf, u64)>) -> io::Result<File> {
    let Some((path, length)) = earlier else { return File::create(draft) };
    if path != draft {
        fs::copy(path, draft)?;
    }
    let file = File::options().append(true).open(draft)?;
    file.set_len(length)?;
    Ok(file)
}

/// The next row with its line end, unless it was cut short. A quoted label may span lines.
fn next_row(reader: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut row = Vec::new();
    while reader.read_until(b'\n', &mut row)? > 0 {
        if row.ends_with(b"\n") && row.iter().filter(|&&byte| byte == b'"').count() % 2 == 0 {
            return Ok(Some(String::from_utf8_lossy(&row).into_owned()));
        }
    }
    Ok(None)
}

impl Kept {
    /// Works out the first and the last row again, which shows that the model and the options are
    /// the same. Returns the number of rows.
    pub fn confirm(
        &self,
        scan: &Scan<'_>,
        columns: &Columns<'_>,
        first: usize,
    ) -> Result<usize, Diagnostic> {
        for (place, line) in &self.samples {
            scan.run(first + place..first + place + 1, None, |rows| {
                if rows.iter().all(|row| columns.csv_row(row) == *line) {
                    Ok(())
                } else {
                    Err(another_scan(&self.path))
                }
            })?;
        }
        Ok(self.count)
    }
}

fn another_scan(path: &Path) -> Diagnostic {
    Diagnostic::error(format!("`{}` holds the rows of another scan", path.display()))
        .hint("resume with the same model and options, or start again without `--resume`")
}
