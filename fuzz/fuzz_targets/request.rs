//! The bytes of a request to the workbench. No socket is opened.
#![no_main]

#[allow(dead_code)]
#[path = "../../crates/costate/src/cli/workbench/http.rs"]
mod http;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match http::read_request(bytes) {
        Ok(request) => drop(request.header("host")),
        Err(response) => response.send(std::io::sink()).unwrap(),
    }
});
