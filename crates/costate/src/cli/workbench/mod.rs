//! The workbench: a page, and a server on the loopback address that answers it.
//!
//! The server holds no state and opens no file. The page sends the model's text with each request,
//! and a process of its own does the work, so that it can be stopped whatever it is doing.

mod http;
pub mod jobs;
mod routes;
mod sliders;
mod worker;

use std::io::Read;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::time::Duration;

use costate_model::Source;

/// How many requests are answered at once. A browser opens six connections to one host.
const THREADS: usize = 12;
/// How long a connection may stay silent.
const PATIENCE: Duration = Duration::from_secs(5);

pub struct Server {
    pub listener: TcpListener,
    pub port: u16,
    /// The model that was named on the command line.
    pub given: Option<Source>,
    pub time_limit: Duration,
}

impl Server {
    /// Answers requests until the process is stopped.
    pub fn run(&self) {
        std::thread::scope(|scope| {
            for _ in 0..THREADS {
                // A connection that fails concerns nobody but its own client.
                scope.spawn(|| {
                    self.listener.incoming().flatten().for_each(|stream| drop(self.answer(&stream)))
                });
            }
        });
    }

    fn answer(&self, stream: &TcpStream) -> std::io::Result<u64> {
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        let response = http::read_request(stream).map(|request| self.route(&request, stream));
        response.unwrap_or_else(|refusal| refusal).send(stream)?;
        stream.shutdown(Shutdown::Write)?;
        // Closing on unread bytes would reset the connection, and the client would miss the refusal.
        std::io::copy(&mut stream.take(4 * http::BODY_BYTES as u64), &mut std::io::sink())
    }
}
