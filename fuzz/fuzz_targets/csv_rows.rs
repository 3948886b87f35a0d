//! A spreadsheet of parameter values.
#![no_main]

use std::sync::LazyLock;

use costate_model::{Model, Source};
use costate_numeric::study::Points;

static MODEL: LazyLock<Model> =
    LazyLock::new(|| Model::parse("tb", include_str!("../../specs/tb_svlit.toml")).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::decode("rows.csv", bytes) else { return };
    match Points::from_csv(&MODEL, &source) {
        Ok((_, remarks)) => remarks.iter().for_each(|remark| drop(remark.render(false))),
        Err(errors) => errors.iter().for_each(|error| drop(error.render(false))),
    }
});
