//! The workbench's server, over a plain socket. `tests/browser` drives its page.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::{command, costate, root};

/// A server of our own on a free loopback port, stopped after the test.
struct Server {
    child: Child,
    host: String,
}

impl Server {
    fn start(arguments: &[&str]) -> Self {
        let mut serve = command();
        let mut child = serve
            .args(["serve", "--port", "0", "--no-browser"])
            .args(arguments)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        Self { child, host: line.split('/').nth(2).unwrap().to_owned() }
    }

    /// The status and the body of the response to these bytes.
    fn send(&self, request: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn get(&self, path: &str, headers: &str) -> (u16, String) {
        self.send(&format!("GET {path} HTTP/1.1\r\nHost: {}\r\n{headers}\r\n", self.host))
    }

    fn post(&self, job: &str, body: &str) -> (u16, String) {
        self.send(&format!(
            "POST /api/{job} HTTP/1.1\r\nHost: {}\r\nContent-Length: {}\r\n\r\n{body}",
            self.host,
            body.len()
        ))
    }

    fn ask(&self, job: &str, text: &str) -> Value {
        let (status, body) = self.post(job, &json!({ "text": text }).to_string());
        assert_eq!(status, 200, "{body}");
        serde_json::from_str(&body).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

fn spec(name: &str) -> String {
    std::fs::read_to_string(root().join(name)).unwrap()
}

#[test]
fn it_listens_on_loopback_and_answers_only_its_own_page() {
    let server = Server::start(&[]);
    let port = server.host.strip_prefix("127.0.0.1:").unwrap();
    assert_eq!(server.get("/", &format!("Origin: http://{}\r\n", server.host)).0, 200);
    assert_eq!(server.send(&format!("GET / HTTP/1.1\r\nHost: localhost:{port}\r\n\r\n")).0, 200);
    assert_eq!(
        server.send(&format!("GET / HTTP/1.1\r\nHost: elsewhere.example:{port}\r\n\r\n")).0,
        403
    );
    assert_eq!(server.send("GET / HTTP/1.1\r\n\r\n").0, 403);
    for origin in ["http://elsewhere.example", "null", "http://127.0.0.1:1"] {
        assert_eq!(server.get("/api/start", &format!("Origin: {origin}\r\n")).0, 403);
    }
    costate(&["serve", "--port", port]).fails(2, &["cannot listen", "--port"]);
}

#[test]
fn it_gives_the_file_that_it_was_given_and_no_other() {
    let server = Server::start(&["specs/zika.toml"]);
    let start: Value = serde_json::from_str(&server.get("/api/start", "").1).unwrap();
    assert_eq!(start["given"], json!({ "name": "zika.toml", "text": spec("specs/zika.toml") }));
    for path in ["/Cargo.toml", "/../Cargo.toml", "/specs/zika.toml", "/api/../Cargo.toml"] {
        assert_eq!(server.get(path, "").0, 404);
    }
    let (_, reply) = server.post("model", r#"{ "name": "specs/zika.toml" }"#);
    assert!(reply.contains("unreadable"), "a name is no path: {reply}");
}

#[test]
fn a_request_that_is_too_large_or_malformed_is_refused_and_the_next_is_answered() {
    let server = Server::start(&[]);
    assert_eq!(server.get("/", "Content-Length: 999999999999999\r\n").0, 413);
    assert_eq!(server.get("/", &format!("Cookie: {}\r\n", "a".repeat(100_000))).0, 431);
    assert_eq!(server.get("/", "Transfer-Encoding: chunked\r\n").0, 411);
    assert_eq!(server.send("\u{1}\u{2}\r\n\r\n").0, 400);
    assert_eq!(server.post("model", "{ not JSON").0, 400);
    assert_eq!(server.get("/", "").0, 200);
}

#[test]
fn work_is_stopped_at_the_time_limit_and_the_server_goes_on() {
    let server = Server::start(&["--time-limit", "0.001"]);
    let (status, message) = server
        .post("html", &json!({ "text": spec("tests/data/models/groups_50.toml") }).to_string());
    assert!(status == 504 && message.contains("time limit"), "{message}");
    assert_eq!(server.get("/", "").0, 200);
}

#[test]
fn problems_and_sliders_point_into_the_text_in_utf16_units() {
    let server = Server::start(&[]);
    let text = "title = '𝒳 β'\n[states]\nx = 2\n[parameters]\nk = { value = '1/4' }\n[equations]\nx = '-k*x'\n[time]\nend = 9";
    let quoted = |text: &str, place: &Value| {
        let [start, end] = ["start", "end"].map(|key| place[key].as_u64().unwrap() as usize);
        String::from_utf16(&text.encode_utf16().collect::<Vec<_>>()[start..end]).unwrap()
    };
    let reply = server.ask("model", text);
    let values: Vec<String> = reply["sliders"]
        .as_array()
        .unwrap()
        .iter()
        .map(|slider| quoted(text, &slider["place"]))
        .collect();
    assert_eq!(values, ["'1/4'", "2", "9"]);
    let broken = text.replace("-k*x", "-k*x - why");
    assert_eq!(quoted(&broken, &server.ask("model", &broken)["problems"][0]["place"]), "why");
}
