//! A scene as TikZ, with its labels set by LaTeX.

use super::pen::Colour;
use super::scene::{Anchor, Point, Scene, Shape};
use crate::render::{Voice, latex_text};

/// The greatest height of a picture, in widths of the text, that leaves room for a caption.
const TALLEST: f64 = 1.15;

pub(super) fn draw(scene: &Scene, voice: Voice) -> String {
    let Scene { width, height, .. } = scene;
    let mut tikz = format!(
        "\\resizebox{{{:.2}\\linewidth}}{{!}}{{\\begin{{tikzpicture}}[x=1pt,y=-1pt,line join=round,inner sep=0pt]\n\
         \\useasboundingbox (0,0) rectangle ({width:.1},{height:.1});\n",
        width / width.max(super::chart::WIDTH).max(height / TALLEST)
    );
    for shape in &scene.shapes {
        tikz += &match shape {
            Shape::Line(points, pen) => {
                let dashes: Vec<String> = pen
                    .dashes
                    .chunks(2)
                    .map(|pair| format!("on {}pt off {}pt", pair[0], pair[1]))
                    .collect();
                let dashes = if dashes.is_empty() {
                    String::new()
                } else {
                    format!(",dash pattern={}", dashes.join(" "))
                };
                format!(
                    "\\draw[{},line width={}pt{dashes}] {};\n",
                    colour(pen.colour),
                    pen.width,
                    path(points)
                )
            }
            Shape::Area(points, fill) => {
                format!("\\fill[{}] {}--cycle;\n", colour(*fill), path(points))
            }
            Shape::Label(label) => {
                let anchor = match label.anchor {
                    Anchor::Start => "base west",
                    Anchor::Middle => "base",
                    Anchor::End => "base east",
                };
                // Scaling a ten-point label works with fonts that come in a few sizes only.
                format!(
                    "\\node[anchor={anchor},scale={:.2},font=\\fontsize{{10}}{{12}}\\selectfont{}] at {} {{{}}};\n",
                    label.size / 9.4,
                    if label.turned { ",rotate=90" } else { "" },
                    path(&[label.at]),
                    latex_text(&label.text, voice)
                )
            }
        };
    }
    tikz + "\\end{tikzpicture}}\n"
}

fn colour([red, green, blue]: Colour) -> String {
    format!("color={{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

fn path(points: &[Point]) -> String {
    let line = |points: &[Point]| {
        points.iter().map(|(x, y)| format!("({x:.2},{y:.2})")).collect::<Vec<_>>().join("--")
    };
    points.chunks(8).map(line).collect::<Vec<_>>().join("\n  --")
}
