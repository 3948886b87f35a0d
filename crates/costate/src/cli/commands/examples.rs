//! `costate examples`.

use std::path::PathBuf;

use costate::Example;
use costate_model::Diagnostic;
use costate_report::{Document, Table, Text, text};

use crate::cli::{Context, Outcome, OutputFlags, files};

#[derive(clap::Args)]
#[command(
    after_help = "An existing file is never overwritten.\n\nExample:\n  costate examples zika"
)]
pub struct Command {
    /// The examples to write, each to NAME.toml
    #[arg(value_name = "NAME")]
    names: Vec<String>,

    /// Write every example
    #[arg(long, conflicts_with = "names")]
    all: bool,

    /// The folder to write to; for one example also a file, or - for the screen
    #[arg(short, long, value_name = "PLACE")]
    out: Option<PathBuf>,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let chosen: Vec<Example> = match self.all {
            true => Example::ALL.to_vec(),
            false => {
                self.names.iter().map(|name| Example::named(name)).collect::<Result<_, _>>()?
            }
        };
        match (&chosen[..], self.out) {
            ([], None) => context.print(&list()?.render(&OutputFlags::screen())),
            ([], Some(_)) => Err(Diagnostic::error("no example is named")
                .hint("name one, or add `--all`")
                .into()),
            ([one], Some(file)) if !file.is_dir() && !file.to_string_lossy().ends_with('/') => {
                context.create_model(&file, one.text)
            }
            (_, folder) => {
                let folder = folder.unwrap_or_default();
                std::fs::create_dir_all(&folder)
                    .map_err(|error| files::cannot_write(&folder, &error))?;
                let path = |example: &Example| folder.join(example.name).with_extension("toml");
                // Nothing is written unless all of them can be.
                if let Some(taken) = chosen.iter().map(path).find(|path| path.exists()) {
                    return Err(files::cannot_write(
                        &taken,
                        &std::io::ErrorKind::AlreadyExists.into(),
                    )
                    .into());
                }
                chosen
                    .iter()
                    .try_for_each(|example| context.create_model(&path(example), example.text))
            }
        }
    }
}

fn list() -> Outcome<Document> {
    let mut table = Table::new([text!("Name"), text!("Model")]);
    for example in Example::ALL {
        table.row([example.name.into(), Text::from(example.model()?.title.unwrap_or_default())]);
    }
    let mut document = Document::default();
    document.table(table).paragraph(text!("`costate examples NAME` writes one to NAME.toml."));
    Ok(document)
}
