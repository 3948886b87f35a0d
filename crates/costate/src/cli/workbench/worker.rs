//! Running one job in a process that can be stopped. FLINT cannot be interrupted in any other way.

use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::http::Response;

/// How often a running job checks that it is still wanted.
const GLANCE: Duration = Duration::from_millis(50);

/// Runs the job until it ends, its time is up or the client leaves.
pub(super) fn run(job: &str, body: &[u8], limit: Duration, client: &TcpStream) -> Response {
    match supervise(job, body, limit, client) {
        Ok(Some(reply)) => Response::ok("application/json", reply),
        Ok(None) => Response::refusal(
            504,
            &format!(
                "Stopped at the time limit of {} s. Simplify the model, or raise --time-limit.",
                limit.as_secs_f64()
            ),
        ),
        Err(error) if error.kind() == ErrorKind::InvalidInput => {
            Response::refusal(400, "The request could not be read.")
        }
        Err(error) => Response::refusal(500, &format!("The work could not be done: {error}.")),
    }
}

fn supervise(
    job: &str,
    body: &[u8],
    limit: Duration,
    client: &TcpStream,
) -> io::Result<Option<Vec<u8>>> {
    let mut command = Command::new(std::env::current_exe()?);
    command
        .args(["serve", "--job", job])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command.spawn()?;
    let (mut input, mut output) =
        child.stdin.take().zip(child.stdout.take()).ok_or(ErrorKind::BrokenPipe)?;
    let (sender, receiver) = mpsc::channel();
    let started = Instant::now();
    let reply = std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut reply = Vec::new();
            let written = input.write_all(body);
            drop(input);
            sender.send(written.and_then(|()| output.read_to_end(&mut reply)).map(|_| reply))
        });
        while started.elapsed() < limit && !has_left(client) {
            if let Ok(reply) = receiver.recv_timeout(GLANCE) {
                return reply.map(Some);
            }
        }
        child.kill().map(|()| None)
    });
    match (child.wait()?, reply?) {
        (status, Some(_)) if status.code() == Some(2) => Err(ErrorKind::InvalidInput.into()),
        (status, Some(_)) if !status.success() => Err(io::Error::other(status.to_string())),
        (_, reply) => Ok(reply),
    }
}

fn has_left(client: &TcpStream) -> bool {
    let peeked = client.set_nonblocking(true).and_then(|()| client.peek(&mut [0]));
    client.set_nonblocking(false).is_err()
        || peeked.map_or_else(|error| error.kind() != ErrorKind::WouldBlock, |count| count == 0)
}
