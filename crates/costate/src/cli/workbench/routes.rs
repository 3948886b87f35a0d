//! Who may ask, and what each path gives.

use std::net::TcpStream;

use costate::Example;
use costate_model::Source;
use costate_report::Document;
use costate_report::json::{Value, json};

use super::http::{Request, Response};
use super::jobs::Job;
use super::{Server, worker};

const SCRIPT: &str = "text/javascript";

/// Each path with its type and its text.
const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html", include_str!("../../../assets/workbench/index.html")),
    ("/icon.svg", "image/svg+xml", include_str!("../../../assets/workbench/icon.svg")),
    ("/workbench.css", "text/css", include_str!("../../../assets/workbench/workbench.css")),
    ("/document.css", "text/css", Document::STYLE_SHEET),
    ("/api.js", SCRIPT, include_str!("../../../assets/workbench/api.js")),
    ("/dom.js", SCRIPT, include_str!("../../../assets/workbench/dom.js")),
    ("/drafts.js", SCRIPT, include_str!("../../../assets/workbench/drafts.js")),
    ("/editor.js", SCRIPT, include_str!("../../../assets/workbench/editor.js")),
    ("/main.js", SCRIPT, include_str!("../../../assets/workbench/main.js")),
    ("/sliders.js", SCRIPT, include_str!("../../../assets/workbench/sliders.js")),
    ("/views.js", SCRIPT, include_str!("../../../assets/workbench/views.js")),
];

impl Server {
    pub(super) fn route(&self, request: &Request, client: &TcpStream) -> Response {
        if !self.is_from_our_page(request) {
            return Response::refusal(
                403,
                "The workbench answers only its own page, at 127.0.0.1 or localhost.",
            );
        }
        let reply = |value: Value| Response::ok("application/json", value.to_string());
        let file = FILES.iter().find(|(path, ..)| *path == request.path);
        let job = request.path.strip_prefix("/api/").filter(|name| Job::named(name).is_some());
        match (request.method.as_str(), request.path.as_str(), file, job) {
            ("GET", _, Some((_, content_type, text)), _) => Response::ok(content_type, *text),
            ("GET", "/api/start", ..) => reply(self.start()),
            ("POST", "/api/decode", ..) => match Source::decode("file", &request.body) {
                Ok(source) => reply(source.text().into()),
                Err(error) => Response::refusal(422, &error.message),
            },
            ("POST", _, _, Some(job)) => worker::run(job, &request.body, self.time_limit, client),
            _ => Response::refusal(404, "There is nothing here."),
        }
    }

    /// Another site's page has another Origin, or another Host if it has pointed its name here.
    fn is_from_our_page(&self, request: &Request) -> bool {
        let port = if self.port == 80 { String::new() } else { format!(":{}", self.port) };
        let is_ours = |host: &&str| {
            ["127.0.0.1", "localhost"].iter().any(|name| *host == format!("{name}{port}"))
        };
        let Some(host) = request.header("host").filter(is_ours) else { return false };
        request.header("origin").is_none_or(|origin| origin.strip_prefix("http://") == Some(host))
    }

    /// The models that the page can open.
    fn start(&self) -> Value {
        let file = |name: &str, text: &str| json!({ "name": name, "text": text });
        let examples = Example::ALL
            .iter()
            .map(|example| file(&format!("{}.toml", example.name), example.text));
        json!({
            "given": self.given.as_ref().map(|source| file(source.name(), source.text())),
            "blank": file("model.toml", Example::TEMPLATE),
            "examples": examples.collect::<Value>(),
        })
    }
}
