//! `costate serve`.

use std::io::IsTerminal;
use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use costate_model::{Diagnostic, Source};

use crate::cli::workbench::{Server, jobs};
use crate::cli::{Context, Outcome};

/// The browser keeps drafts by address, so the same port is used whenever it is free.
const USUAL_PORT: u16 = 8765;

#[derive(clap::Args)]
#[command(after_help = "It listens on this computer only, and never changes the model file.\n\n\
Example:\n  costate serve specs/hepatitis_b.toml")]
pub struct Command {
    /// The model to open first
    model: Option<PathBuf>,

    /// The port to listen on; 0 takes any free one [default: 8765, or the next that is free]
    #[arg(long)]
    port: Option<u16>,

    /// Stop any one piece of work after this long
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds)]
    time_limit: Duration,

    /// Only print the address
    #[arg(long)]
    no_browser: bool,

    /// Answer one request from standard input, as the server's worker
    #[arg(long, hide = true)]
    job: Option<jobs::Job>,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        context.show_life();
        if let Some(job) = self.job {
            return context.print(&jobs::answer(job, std::io::stdin().lock())?.to_string());
        }
        let given = self.model.as_deref().map(read).transpose()?;
        let (listener, port) = listen(self.port)?;
        let address = format!("http://127.0.0.1:{port}/");
        context.print(&format!("The workbench is at {address} until you press Ctrl-C.\n"))?;
        if !self.no_browser && std::io::stdout().is_terminal() {
            open_in_browser(&address);
        }
        Server { listener, port, given, time_limit: self.time_limit }.run();
        Ok(())
    }
}

/// The file under its own name, without its folder. Mistakes in it are shown in the page.
fn read(path: &Path) -> Outcome<Source> {
    let source = Source::load(path)?;
    Ok(Source::new(&path.file_name().unwrap_or_default().to_string_lossy(), source.text()))
}

fn listen(port: Option<u16>) -> Result<(TcpListener, u16), Diagnostic> {
    let bind = |port: u16| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let listener = match port {
        Some(port) => bind(port),
        None => (USUAL_PORT..USUAL_PORT + 20)
            .find_map(|port| bind(port).ok())
            .map_or_else(|| bind(0), Ok),
    };
    listener
        .and_then(|listener| listener.local_addr().map(|address| (listener, address.port())))
        .map_err(|error| {
            Diagnostic::error(format!(
                "cannot listen on port {}: {}",
                port.unwrap_or(USUAL_PORT),
                error.kind()
            ))
            .hint("choose another with `--port`, or `--port 0` for any free one")
        })
}

/// Where no browser can be opened, the printed address still serves.
fn open_in_browser(address: &str) {
    let openers: &[&str] =
        if cfg!(target_os = "macos") { &["open"] } else { &["wslview", "xdg-open"] };
    let start = |opener| {
        std::process::Command::new(opener)
            .arg(address)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .ok()
    };
    if let Some(mut opener) = openers.iter().find_map(start) {
        std::thread::spawn(move || opener.wait());
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "expected a number of seconds above 0".to_owned())
}
