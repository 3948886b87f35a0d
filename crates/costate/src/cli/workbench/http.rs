//! As much of HTTP as the workbench needs: one bounded request and one response on a connection.

use std::io::{self, Read, Write};

/// The most bytes in a request's line and headers.
const HEAD_BYTES: usize = 32 << 10;
/// The most bytes in a request's body: room for the largest model and derivation, as JSON.
pub const BODY_BYTES: usize = 10 << 20;

/// A request that was within the limits.
pub struct Request {
    pub method: String,
    /// The path, without a query.
    pub path: String,
    headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

/// What is sent back.
pub struct Response {
    pub status: u16,
    pub content_type: &'static str,
    pub body: Vec<u8>,
}

impl Request {
    /// The value of a header, whose name is given in lower case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }
}

/// Reads one request, or says why it is refused.
pub fn read_request(mut stream: impl Read) -> Result<Request, Response> {
    let mut bytes = Vec::new();
    let mut request = loop {
        let mut chunk = [0; 4096];
        let count =
            stream.read(&mut chunk).ok().filter(|&count| count > 0).ok_or_else(cut_short)?;
        bytes.extend(&chunk[..count]);
        match parse_head(&bytes)? {
            Some(request) => break request,
            None if bytes.len() > HEAD_BYTES => {
                return Err(Response::refusal(431, "The headers are past the limit."));
            }
            None => {}
        }
    };
    if request.header("transfer-encoding").is_some() {
        return Err(Response::refusal(411, "A request must state its length."));
    }
    let length = request
        .header("content-length")
        .unwrap_or("0")
        .parse::<usize>()
        .ok()
        .filter(|&n| n <= BODY_BYTES);
    let length =
        length.ok_or_else(|| Response::refusal(413, "The request is past the limit of 10 MB."))?;
    request.body.truncate(length);
    let missing = (length - request.body.len()) as u64;
    match stream.take(missing).read_to_end(&mut request.body) {
        Ok(_) if request.body.len() == length => Ok(request),
        _ => Err(cut_short()),
    }
}

fn cut_short() -> Response {
    Response::refusal(400, "The request was cut short.")
}

/// The request with as much of its body as has come, or `None` while its head is not whole.
fn parse_head(bytes: &[u8]) -> Result<Option<Request>, Response> {
    let mut slots = [httparse::EMPTY_HEADER; 100];
    let mut head = httparse::Request::new(&mut slots);
    let status =
        head.parse(bytes).map_err(|_| Response::refusal(400, "This is not an HTTP request."))?;
    let httparse::Status::Complete(length) = status else { return Ok(None) };
    let header = |h: &httparse::Header| {
        (h.name.to_ascii_lowercase(), String::from_utf8_lossy(h.value).into_owned())
    };
    Ok(Some(Request {
        method: head.method.unwrap_or_default().to_owned(),
        path: head.path.and_then(|path| path.split('?').next()).unwrap_or_default().to_owned(),
        headers: head.headers.iter().map(header).collect(),
        body: bytes[length..].to_vec(),
    }))
}

impl Response {
    /// A success.
    pub fn ok(content_type: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self { status: 200, content_type, body: body.into() }
    }

    /// A failure, with its reason in a sentence.
    pub fn refusal(status: u16, reason: &str) -> Self {
        Self { status, content_type: "text/plain", body: reason.into() }
    }

    /// Sends it. The page may load nothing from elsewhere, and no other page may frame it.
    pub fn send(&self, mut stream: impl Write) -> io::Result<()> {
        let Self { status, content_type, body } = self;
        let head = format!(
            "HTTP/1.1 {status} {}\r\nContent-Type: {content_type}; charset=utf-8\r\nContent-Length: {}\r\n\
             Content-Security-Policy: default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'\r\n\
             X-Content-Type-Options: nosniff\r\nCross-Origin-Resource-Policy: same-origin\r\n\
             Cache-Control: no-store\r\nConnection: close\r\n\r\n",
            if *status == 200 { "OK" } else { "Refused" },
            body.len()
        );
        stream.write_all(&[head.as_bytes(), body].concat())
    }
}
