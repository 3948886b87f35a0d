//! A scene as SVG.

use costate_model::typeset::escape_html;

use super::font;
use super::pen::Colour;
use super::scene::{Anchor, Label, Point, Scene, Shape};
use crate::Text;
use crate::render::Voice;

pub(super) fn draw(scene: &Scene, caption: &Text, voice: Voice) -> String {
    let Scene { width, height, .. } = scene;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width:.0}pt\" height=\"{height:.0}pt\" \
         viewBox=\"0 0 {width:.1} {height:.1}\" font-family=\"'DejaVu Sans', Verdana, Arial, sans-serif\" \
         stroke-linejoin=\"round\">\n<title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
        escape_html(&voice.plain(caption))
    );
    for shape in &scene.shapes {
        svg += &match shape {
            Shape::Line(points, pen) => {
                let dashes: Vec<String> = pen.dashes.iter().map(f64::to_string).collect();
                let dashes = if dashes.is_empty() {
                    String::new()
                } else {
                    format!(" stroke-dasharray=\"{}\"", dashes.join(" "))
                };
                let (points, colour, width) = (list(points), hex(pen.colour), pen.width);
                format!(
                    "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{dashes}/>\n"
                )
            }
            Shape::Area(points, colour) => {
                format!("<polygon points=\"{}\" fill=\"{}\"/>\n", list(points), hex(*colour))
            }
            Shape::Label(words) => label(words, voice),
        };
    }
    svg + "</svg>\n"
}

fn list(points: &[Point]) -> String {
    points.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ")
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn label(label: &Label, voice: Voice) -> String {
    let Label { at: (x, y), size, .. } = label;
    let anchor = match label.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let turn = if label.turned {
        format!(" transform=\"rotate(-90 {x:.1} {y:.1})\"")
    } else {
        String::new()
    };
    let mut svg = format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size:.1}\" text-anchor=\"{anchor}\"{turn}>"
    );
    let mut dropped = 0.0;
    for run in font::runs(&label.text, voice) {
        let (scale, drop) = font::size_and_drop(run.level);
        let words = escape_html(&run.text).replace(' ', "\u{a0}");
        let mut attributes = String::from(if run.italic { " font-style=\"italic\"" } else { "" });
        if (scale, drop) != (1.0, dropped) {
            attributes += &format!(
                " font-size=\"{:.1}\" dy=\"{:.1}\"",
                size * scale,
                size * (drop - dropped)
            );
        }
        svg += &if attributes.is_empty() {
            words
        } else {
            format!("<tspan{attributes}>{words}</tspan>")
        };
        dropped = drop;
    }
    svg + "</text>\n"
}
