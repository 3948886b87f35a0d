//! `costate solve`, by the sweep.

use serde_json::Value;

use crate::support::{Scratch, assert_golden, assert_near, costate, json};

fn objective(solution: &Value) -> f64 {
    solution["objective"].as_f64().unwrap()
}

#[test]
fn optima_agree_with_collocation_under_ipopt() {
    let references = [
        ("tb_svlit", 7190971.91404, 11881452.4023),
        ("tb_sitr", 4.80586089589, 5.44953516987),
        ("zika", 1596.1091301, 13291.8614524),
        ("hepatitis_b", 0.561418028358, 1.95042961733),
        ("two_strain_tb", 5152.07312302, 10410.8613041),
        ("culling", 140.18047102, 192.108285457),
    ];
    for (name, optimal, baseline) in references {
        let solution = json(&["solve", &format!("specs/{name}.toml")]);
        assert_eq!(solution["method"], "sweep");
        assert_near(objective(&solution), optimal, 2e-7, 0.0);
        assert_near(solution["baseline_objective"].as_f64().unwrap(), baseline, 2e-7, 0.0);
    }
}

#[test]
fn the_summary_reads_well() {
    // The evidence's last digits follow the processor's rounding.
    let output = costate(&["solve", "specs/zika.toml"]).output();
    assert_golden("solve/zika.txt", output.split_once("Evidence").unwrap().0);
}

#[test]
fn fifty_like_groups_cost_what_one_does() {
    let solution = json(&["solve", "tests/data/models/groups_50.toml", "--points", "2"]);
    assert_near(objective(&solution), 2.17011549066, 1e-6, 0.0);
}

#[test]
fn a_path_is_written_as_csv_and_drawn() {
    let scratch = Scratch::new();
    let (rows, picture) = (scratch.path("path.csv"), scratch.path("path.svg"));
    costate(&["solve", "specs/culling.toml", "--points", "16", "-o", &rows, "--plot", &picture])
        .output();
    let csv = scratch.read("path.csv");
    assert!(csv.starts_with("t,S,I,u,lambda_S,lambda_I\n0,84,1,0.1,"), "{csv}");
    assert!(csv.ends_with(",0,0,0\n") && csv.lines().count() == 17, "{csv}");
    assert!(scratch.read("path.svg").contains("without control"));
}

#[test]
fn a_tighter_tolerance_takes_a_finer_grid() {
    let steps = |tolerance| {
        json(&["solve", "specs/zika.toml", "--tolerance", tolerance])["evidence"]["steps"].as_u64()
    };
    assert!(steps("1e-4") < steps("1e-9"));
    costate(&["solve", "specs/zika.toml", "--tolerance", "0"]).fails(2, &["tolerance"]);
}

#[test]
fn the_textbook_sweep_follows_its_options() {
    let textbook = |options: &[&str]| {
        json(&[&["solve", "specs/tb_sitr.toml", "--textbook"], options].concat())
    };
    let sweeps = |options: &[&str]| textbook(options)["evidence"]["iterations"].as_u64().unwrap();
    let usual = textbook(&[]);
    assert_eq!(usual["t"].as_array().unwrap().len(), 1001);
    assert_near(objective(&usual), 4.80586089589, 1e-5, 0.0);
    assert_eq!(textbook(&["--steps", "100"])["t"].as_array().unwrap().len(), 101);
    assert!(sweeps(&["--delta", "1e-8"]) > sweeps(&[]));
    assert!(sweeps(&["--weight", "0.9"]) > sweeps(&["--weight", "0.9^k"]));
    assert_eq!(sweeps(&["--weight", "1/2"]), sweeps(&[]));
}

#[test]
fn where_the_textbook_sweep_cycles_ours_converges() {
    let arguments = ["solve", "specs/hepatitis_b.toml", "--set", "beta=8"];
    costate(&[&arguments[..], &["--textbook"]].concat()).fails(3, &["cycles"]);
    assert_near(objective(&json(&arguments)), 0.77612512706, 2e-7, 0.0);
}

#[test]
#[ignore = "takes several seconds"]
fn the_sweep_is_tried_at_length_before_the_direct_method_is() {
    let model = "tests/data/problems/long_horizon.toml";
    assert_eq!(json(&["solve", model]), json(&["solve", model, "--method", "sweep"]));
}
