//! A command's dealings with the outside: what it reads, and where its results go.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use costate_model::{Diagnostic, Model};
use costate_report::json::{self, Value};
use costate_report::plot::Figure;
use costate_report::{Document, Format, RenderOptions, Rows, Text};
use indicatif::{ProgressBar, ProgressStyle};

use super::failure::{self, Failure, Outcome};
use super::files::{self, Existing};
use super::flags::{self, ModelFlags, OutputFlags, OutputFormat, PlotFlags};

/// Remembers the files that a command has read or written, so that it writes over none of them.
#[derive(Clone)]
pub struct Context {
    used: Vec<PathBuf>,
    sign_of_life: Sender<()>,
}

impl Context {
    /// `sign_of_life` hears when the command shows its progress or its result.
    pub fn new(sign_of_life: Sender<()>) -> Self {
        Self { used: Vec::new(), sign_of_life }
    }

    /// Keeps back the note that a silent command is still at work.
    pub fn show_life(&self) {
        // Nobody listens after the first.
        let _ = self.sign_of_life.send(());
    }

    /// Reads the model, shows its warnings, and applies `--scenario` and then `--set`.
    pub fn load(&mut self, flags: &ModelFlags) -> Outcome<Model> {
        self.protect(&flags.model);
        let mut model = Model::load(&flags.model)?;
        if let Some(name) = &flags.scenario {
            model = model.with_scenario(name)?;
        }
        if !flags.settings.is_empty() {
            model = model
                .with_settings(&flags.settings.iter().map(String::as_str).collect::<Vec<_>>())?;
        }
        model.remarks.iter().for_each(failure::remark);
        Ok(model)
    }

    /// Marks a file as an input.
    pub fn protect(&mut self, path: &Path) {
        self.used.push(path.to_owned());
    }

    /// Shows a note or a warning on standard error.
    pub fn remark(&self, diagnostic: &Diagnostic) {
        failure::remark(diagnostic);
    }

    /// A bar on standard error, if that is a terminal.
    pub fn progress(&self, rows: usize) -> ProgressBar {
        if rows > 0 {
            self.show_life();
        }
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} rows, {eta} left");
        ProgressBar::new(rows as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
    }

    /// Shows a document's warnings on standard error, unless the document itself goes to the screen.
    pub fn repeat_warnings(&self, flags: &OutputFlags, model: &Model, warnings: Vec<Text>) {
        if flags.format() == OutputFormat::Table && flags.file.is_none() {
            return;
        }
        let mut options = RenderOptions::new(Format::Terminal);
        (options.width, options.language) = (usize::from(u16::MAX), flags.lang.into());
        for warning in warnings {
            let mut document = Document::about(model);
            let text = document.paragraph(warning).render(&options);
            self.remark(&Diagnostic::warning(text.lines().last().unwrap_or_default()));
        }
    }

    /// Hands over a result that has no rows. Only the form that was asked for is made.
    pub fn emit(
        &mut self,
        flags: &OutputFlags,
        document: impl FnOnce() -> Document,
        json: impl FnOnce() -> Value,
    ) -> Outcome {
        let text = match flags.format() {
            OutputFormat::Json => json::to_text(&json()),
            OutputFormat::Csv => {
                let error = Diagnostic::error("this result has no rows to write as CSV");
                return Err(error
                    .hint("use `--format table`, `json`, `latex`, `markdown` or `html`")
                    .into());
            }
            _ => document().render(&flags.render_options()),
        };
        self.deliver(flags.file.as_deref(), &text)
    }

    /// Hands over a result that can also be CSV.
    pub fn emit_with_rows(
        &mut self,
        flags: &OutputFlags,
        document: impl FnOnce() -> Document,
        json: impl FnOnce() -> Value,
        rows: impl FnOnce() -> Rows,
    ) -> Outcome {
        match flags.format() {
            OutputFormat::Csv => self.deliver(flags.file.as_deref(), &rows().into_csv()),
            _ => self.emit(flags, document, json),
        }
    }

    /// Draws the figure, if `--plot` asks for it.
    pub fn plot(
        &mut self,
        flags: &PlotFlags,
        output: &OutputFlags,
        figure: impl FnOnce() -> Figure,
    ) -> Outcome {
        match &flags.plot {
            Some(path) if flags::ending(path) == "png" => {
                self.save(path, &figure().to_png(output.lang.into()))
            }
            Some(path) => self.save(path, figure().to_svg(output.lang.into()).as_bytes()),
            None => Ok(()),
        }
    }

    /// Writes `text` to the file, or without one to standard output.
    pub fn deliver(&mut self, file: Option<&Path>, text: &str) -> Outcome {
        match file {
            Some(path) if path != Path::new("-") => self.save(path, text.as_bytes()),
            _ => self.print(text),
        }
    }

    /// Writes to standard output.
    pub fn print(&self, text: &str) -> Outcome {
        self.show_life();
        let mut screen = std::io::stdout().lock();
        screen.write_all(text.as_bytes()).and_then(|()| screen.flush()).map_err(|error| match error
            .kind()
        {
            ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => files::cannot_write(Path::new("standard output"), &error).into(),
        })
    }

    /// Writes a file whole or not at all.
    pub fn save(&mut self, path: &Path, bytes: &[u8]) -> Outcome {
        self.claim(path)?;
        Ok(files::write(path, bytes, Existing::Replace)?)
    }

    /// Writes a model file that does not exist yet, and says so.
    pub fn create_model(&mut self, path: &Path, text: &str) -> Outcome {
        if path == Path::new("-") {
            return self.print(text);
        }
        let path =
            if path.extension().is_none() { path.with_extension("toml") } else { path.to_owned() };
        files::write(&path, text.as_bytes(), Existing::Keep)?;
        self.remark(&Diagnostic::note(format!("wrote `{}`", path.display())));
        Ok(())
    }

    /// Checks that `path` is neither an input nor another output, and marks it as an output.
    pub fn claim(&mut self, path: &Path) -> Outcome {
        if self.used.iter().any(|used| files::are_the_same(used, path)) {
            let message = format!(
                "will not write over `{}`, which this command also reads or writes",
                path.display()
            );
            return Err(Diagnostic::error(message).hint("give the output another name").into());
        }
        self.protect(path);
        Ok(())
    }
}
