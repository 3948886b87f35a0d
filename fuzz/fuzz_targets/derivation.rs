//! A derivation, judged and laid out. The first byte chooses the model.
#![no_main]

use std::sync::LazyLock;

use costate_model::Model;
use costate_report::layout::check;
use costate_report::{Format, RenderOptions};

/// In the order that `fuzz/seed` assumes.
static MODELS: LazyLock<[Model; 6]> = LazyLock::new(|| {
    [
        include_str!("../../specs/tb_svlit.toml"),
        include_str!("../../specs/fixed_endpoint.toml"),
        include_str!("../../specs/meningitis.toml"),
        include_str!("../../tests/data/chapters/seir_vaccination.toml"),
        include_str!("../../tests/data/chapters/dengue.toml"),
        include_str!("../../tests/data/chapters/saturated.toml"),
    ]
    .map(|text| Model::parse("model.toml", text).unwrap())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((first, text)) = bytes.split_first() else { return };
    let model = &MODELS[usize::from(*first) % MODELS.len()];
    match costate_check::check_text(model, "notes", &String::from_utf8_lossy(text)) {
        Ok(review) => {
            let format = [Format::Terminal, Format::Latex, Format::Html][text.len() % 3];
            check::document(model, &review).render(&RenderOptions::new(format));
            check::json(&review);
        }
        Err(error) => drop(error.render(false)),
    }
});
