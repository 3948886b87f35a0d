//! A formula, with and without declared names, and the flags that hold formulas. What is read must
//! read back from its own printing.
#![no_main]

use std::sync::LazyLock;

use costate_model::notation::read_free;
use costate_model::{Model, Source};
use costate_numeric::study::{Axis, Interval, Measure};

static MODEL: LazyLock<Model> =
    LazyLock::new(|| Model::parse("zika", include_str!("../../specs/zika.toml")).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let source = Source::new("formula", text);
    let _ = read_free(&source, "s");
    if text.contains('=') {
        let _ = MODEL.with_settings(&[text]);
        let _ = Interval::parse(&MODEL, text);
        let _ = Axis::parse(&MODEL, text).map(|axis| axis.value(axis.count() - 1));
    } else if text.contains("peak") {
        let _ = Measure::parse_list(&MODEL, text);
    }
    match MODEL.read_expr(&source) {
        Ok(expr) => {
            // Printing can add brackets or digits, and so pass a limit.
            if let Err(errors) = MODEL.read_expr(&Source::new("printed", &expr.to_string())) {
                assert!(errors.to_string().contains("limit"), "{expr}: {errors}");
            }
        }
        Err(errors) => errors.iter().for_each(|error| drop(error.render(false))),
    }
});
