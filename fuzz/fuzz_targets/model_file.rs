//! A model file in any encoding, with its scenarios, its sliders and its diagnostics.
#![no_main]

#[path = "../../crates/costate/src/cli/workbench/sliders.rs"]
mod sliders;

use costate_model::Model;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Model::from_bytes("model.toml", bytes) {
        Ok(model) => {
            let values = model.values();
            model.states.iter().for_each(|state| drop(values.apply(&state.rate)));
            model.scenarios.iter().for_each(|scenario| drop(model.with_scenario(&scenario.name)));
            drop(sliders::of(&model));
            model.remarks.iter().for_each(|remark| drop(remark.render(false)));
        }
        Err(errors) => {
            assert!(errors.iter().next().is_some());
            errors.iter().for_each(|error| drop(error.render(false)));
        }
    }
});
