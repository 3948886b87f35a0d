//! Rows of values, as spreadsheets save them.

use costate_model::Source;
use costate_numeric::study::Points;

use crate::spec;

fn read(text: &str) -> Result<Points, String> {
    let source = Source::decode("rows.csv", text.as_bytes()).unwrap();
    Points::from_csv(&spec("tb_svlit"), &source)
        .map(|(points, _)| points)
        .map_err(|errors| errors.to_string())
}

#[test]
fn every_dialect_gives_the_same_values() {
    let files = [
        "beta,Lambda\n0.25,1500\n0.5,2000.5\n",
        "\u{feff}beta;Lambda\r\n0,25;1500\r\n;\r\n\r\n0,5;2.000,5",
        "BETA,lambda\n0.25,1500\n0.5,2000.5\nTotal,3500.5\n",
        "sep=;\nβ;Λ\n0,25;1.500\n5,0E-1;2 000,5\n",
        "My runs,,\n\n\"beta (1/year)\", Lambda ,\n25%,\"1,500\",\n1/2,\"2,000.5\",\n",
        "# a note\nbeta\tLambda\n.25\t1.5e3\nbeta\tLambda\n0.5\t2000.5\n",
        "beta,Lambda\n\"0,25\",1500\n\"0,5\",\"2000,5\"\n",
    ];
    for text in files {
        let points = read(text).unwrap();
        assert_eq!(points.names(), ["beta".into(), "Lambda".into()], "{text}");
        assert_eq!(
            (points.count(), points.values(0), points.values(1)),
            (2, vec![0.25, 1500.0], vec![0.5, 2000.5]),
            "{text}"
        );
    }
}

#[test]
fn one_column_may_have_bare_decimal_commas() {
    assert_eq!(read("beta\n0,25\n").unwrap().values(0), [0.25]);
}

#[test]
fn other_columns_are_labels() {
    let points = read("region,beta\n\"Java, East\",0.25\n").unwrap();
    assert_eq!(
        (points.label_names(), points.labels(0)),
        (&["region".to_owned()][..], &["Java, East".to_owned()][..])
    );
}

#[test]
fn a_doubtful_file_is_refused_at_its_line() {
    let cases = [
        ("beta;Lambda\n1;1.500\n", "rows.csv:2:1: `1.500` under `Lambda` could be 1.5 or 1500"),
        ("beta,Lambda\n\n0,25,1500\n", "rows.csv:3:1: this row has 3 cells"),
        ("beta,Lambda\n0.25,\n", "no value for `Lambda`"),
        ("beta\nNaN\n", "is not a number"),
        ("beta,β\n1,2\n", "two columns"),
        ("beta\n", "no rows"),
        ("0.25,1500\n", "no line"),
    ];
    for (text, words) in cases {
        let message = read(text).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}
