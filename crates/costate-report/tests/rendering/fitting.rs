use costate_algebra::Expr;
use costate_model::Model;
use costate_report::plot::{Figure, Panel, Pen};
use costate_report::{
    Document, Field, Format, Language, Math, RenderOptions, Table, Text, csv_line, math, text,
};
use unicode_width::UnicodeWidthStr;

fn terminal(document: &Document, width: usize) -> String {
    let mut options = RenderOptions::new(Format::Terminal);
    options.width = width;
    document.render(&options)
}

fn long_sum(terms: usize) -> Expr {
    Expr::sum((1..=terms).map(|k| {
        Expr::named(&format!("beta{k}")) * (Expr::named("S") + Expr::named(&format!("I{k}")))
    }))
}

#[test]
fn a_long_formula_breaks_before_its_outermost_signs() {
    let text = terminal(Document::default().equation(math!("x' = {}", long_sum(9))), 40);
    assert!(text.lines().count() > 3);
    assert!(
        text.lines().skip(1).all(|line| line.trim_start().starts_with("+ β")
            && line.ends_with(')')
            && line.width() <= 40),
        "{text}"
    );
}

#[test]
fn a_wide_matrix_names_its_wide_entries_and_a_wide_table_is_split() {
    let mut document = Document::default();
    document.matrix(
        Math::name("J"),
        "J",
        &[vec![long_sum(9), Expr::zero()], vec![Expr::named("mu"), Expr::one()]],
    );
    let mut table = Table::new((0..12).map(|column| Text::from(format!("column{column}"))));
    table.row((0..12).map(|column| Text::from(f64::from(column) / 7.0)));
    let text = terminal(document.table(table), 50);
    assert!(
        text.contains("⎡ J₁₁   0 ⎤") && text.contains("J₁₁ = β₁") && text.contains("1.57143"),
        "{text}"
    );
    assert!(
        text.lines().all(|line| line.width() <= 50) && text.matches("column0").count() > 1,
        "{text}"
    );
}

#[test]
fn numbers_have_six_digits_and_powers_of_ten() {
    let plain = [0.0, -1.0 / 3.0, 1596.1091, 7190971.9, 1.25e-7, 3e12]
        .map(|value| Text::from(value).to_plain());
    assert_eq!(plain, ["0", "−0.333333", "1596.11", "7190972", "1.25 × 10⁻⁷", "3 × 10¹²"]);
}

#[test]
fn a_tip_is_for_the_terminal_alone() {
    let mut document = Document::default();
    document.paragraph(text!("Try `--all`.").tip());
    assert!(terminal(&document, 80).contains("--all"));
    for format in [Format::Latex, Format::Markdown, Format::Html] {
        assert!(!document.render(&RenderOptions::new(format)).contains("Try"));
    }
}

#[test]
fn words_cannot_steer_a_terminal_or_a_spreadsheet() {
    assert!(!terminal(&Document::new("a\x1b[2Jb".into()), 80).contains('\x1b'));
    assert_eq!(
        csv_line(["=1+1".into(), "a,\"b\"".into(), Field::Number(-1.5), Field::Number(f64::NAN)]),
        "'=1+1,\"a,\"\"b\"\"\",-1.5,\n"
    );
}

#[test]
fn any_data_can_be_plotted() {
    let model = Model::parse("m.toml", "[states]\nx = 1\n[equations]\nx = 0").unwrap();
    let series: [&[f64]; 5] =
        [&[], &[2.0, 2.0], &[f64::NAN, f64::INFINITY], &[-1e308, 1e308], &[1e-320, 0.0]];
    let panels = series.map(|ys| {
        Panel::new(text!("time"), Text::default())
            .curve(&[0.0, 1.0], ys, Pen::nth(0), "x".into())
            .clone()
    });
    let mut document = Document::default();
    for panel in &panels {
        document.sketch(panel.clone());
    }
    assert_eq!(terminal(&document, 60).matches('└').count(), panels.len());
    let svg = Figure::new(&model, Text::default(), panels).to_svg(Language::English);
    assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
}
