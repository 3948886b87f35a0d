//! A scene as PNG.

use ab_glyph::{Font, OutlineCurve};
use tiny_skia::{
    Color, FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, StrokeDash, Transform,
};

use super::font::{self, FONT};
use super::pen::{Colour, INK};
use super::scene::{Anchor, Label, Point, Scene, Shape};
use crate::render::Voice;

const DOTS_PER_POINT: f32 = 300.0 / 72.0;

pub(super) fn draw(scene: &Scene, voice: Voice) -> Vec<u8> {
    let dots = |points: f64| ((points as f32 * DOTS_PER_POINT).ceil() as u32).max(1);
    let Some(mut picture) = Pixmap::new(dots(scene.width), dots(scene.height)) else {
        return Vec::new();
    };
    picture.fill(Color::WHITE);
    let page = Transform::from_scale(DOTS_PER_POINT, DOTS_PER_POINT);
    for shape in &scene.shapes {
        match shape {
            Shape::Line(points, pen) => {
                let dash =
                    StrokeDash::new(pen.dashes.iter().map(|&length| length as f32).collect(), 0.0);
                let stroke = Stroke {
                    width: pen.width as f32,
                    line_join: LineJoin::Round,
                    dash,
                    ..Stroke::default()
                };
                if let Some(path) = polyline(points) {
                    picture.stroke_path(&path, &paint(pen.colour), &stroke, page, None);
                }
            }
            Shape::Area(points, colour) => {
                if let Some(path) = polyline(points) {
                    picture.fill_path(&path, &paint(*colour), FillRule::Winding, page, None);
                }
            }
            Shape::Label(label) => write(label, page, voice, &mut picture),
        }
    }
    // Encoding to memory cannot fail.
    picture.encode_png().unwrap_or_default()
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

fn polyline(points: &[Point]) -> Option<Path> {
    let mut path = PathBuilder::new();
    path.move_to(points.first()?.0 as f32, points[0].1 as f32);
    points[1..].iter().for_each(|&(x, y)| path.line_to(x as f32, y as f32));
    path.finish()
}

fn write(label: &Label, page: Transform, voice: Voice, picture: &mut Pixmap) {
    let origin = page
        .pre_translate(label.at.0 as f32, label.at.1 as f32)
        .pre_rotate(if label.turned { -90.0 } else { 0.0 });
    let share = match label.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => 0.5,
        Anchor::End => 1.0,
    };
    let mut x = -share * font::width(&label.text, label.size, voice);
    for run in font::runs(&label.text, voice) {
        let (scale, drop) = font::size_and_drop(run.level);
        let unit = (label.size * scale * font::unit()) as f32;
        let slant = if run.italic { 0.19 * unit } else { 0.0 };
        for c in run.text.chars() {
            let place =
                Transform::from_row(unit, 0.0, slant, -unit, x as f32, (drop * label.size) as f32);
            if let Some(path) = outline(c) {
                picture.fill_path(
                    &path,
                    &paint(INK),
                    FillRule::Winding,
                    origin.pre_concat(place),
                    None,
                );
            }
            x += font::advance(c) * label.size * scale;
        }
    }
}

fn outline(c: char) -> Option<Path> {
    let mut path = PathBuilder::new();
    let mut pen = None;
    for curve in FONT.outline(FONT.glyph_id(c))?.curves {
        let (OutlineCurve::Line(start, end)
        | OutlineCurve::Quad(start, _, end)
        | OutlineCurve::Cubic(start, _, _, end)) = curve;
        if pen.replace(end) != Some(start) {
            path.move_to(start.x, start.y);
        }
        match curve {
            OutlineCurve::Line(..) => path.line_to(end.x, end.y),
            OutlineCurve::Quad(_, a, _) => path.quad_to(a.x, a.y, end.x, end.y),
            OutlineCurve::Cubic(_, a, b, _) => path.cubic_to(a.x, a.y, b.x, b.y, end.x, end.y),
        }
    }
    path.finish()
}
