//! Colours and dashes.

/// Red, green and blue.
pub(super) type Colour = [u8; 3];

pub(super) const INK: Colour = [20, 20, 20];
pub(super) const GRID: Colour = [228, 228, 228];
pub(super) const WHITE: Colour = [255, 255, 255];

/// Dark and light take turns, and no two neighbours are confused by a colour-blind reader.
const COLOURS: [Colour; 8] = [
    [0, 70, 140],
    [224, 120, 0],
    [0, 125, 90],
    [204, 110, 165],
    [90, 40, 10],
    [70, 165, 225],
    [165, 20, 30],
    [150, 150, 30],
];

const DASHES: [&[f64]; 5] = [&[], &[5.0, 2.0], &[1.2, 1.6], &[6.0, 1.8, 1.2, 1.8], &[2.8, 2.8]];

/// How a line, a point or a bar is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub(super) colour: Colour,
    pub(super) dashes: &'static [f64],
    pub(super) width: f64,
    /// Which marker shows a point.
    pub(super) shape: usize,
}

impl Pen {
    /// The pen for one of several series, counted from 0: its own colour, dashes and marker.
    pub fn nth(index: usize) -> Self {
        let (colour, dashes) = (COLOURS[index % COLOURS.len()], DASHES[index % DASHES.len()]);
        Self { colour, dashes, width: 1.4, shape: index }
    }

    /// Grey and dashed, for what the others are compared with.
    pub fn reference() -> Self {
        Self { colour: [115; 3], dashes: &[3.5, 2.0], width: 1.1, shape: 0 }
    }

    /// Black and solid.
    pub fn black() -> Self {
        Self::plain(INK, 1.2)
    }

    /// Black, with the marker of the series with this index.
    pub fn marker(index: usize) -> Self {
        Self { shape: index, ..Self::black() }
    }

    /// The same without dashes.
    #[must_use]
    pub fn solid(self) -> Self {
        Self { dashes: DASHES[0], ..self }
    }

    /// The same with dashes.
    #[must_use]
    pub fn dashed(self) -> Self {
        Self { dashes: DASHES[1], ..self }
    }

    pub(super) fn plain(colour: Colour, width: f64) -> Self {
        Self { colour, dashes: &[], width, shape: 0 }
    }

    /// The colour, faint enough to lie behind lines.
    pub(super) fn tint(self) -> Colour {
        blend(self.colour, WHITE, 0.82)
    }
}

fn blend(from: Colour, to: Colour, share: f64) -> Colour {
    [0, 1, 2].map(|c| (f64::from(from[c]) * (1.0 - share) + f64::from(to[c]) * share).round() as u8)
}

/// The colour of a heat map at `share` of its range. It darkens steadily, so it reads in grey.
pub(super) fn heat(share: f64) -> Colour {
    const STOPS: [Colour; 5] =
        [[255, 250, 205], [175, 222, 165], [80, 180, 185], [50, 120, 185], [55, 60, 140]];
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let below = (place as usize).min(STOPS.len() - 2);
    blend(STOPS[below], STOPS[below + 1], place - below as f64)
}
