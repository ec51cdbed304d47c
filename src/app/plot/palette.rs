//! The colours of charts, which match those of style/base.css.

/// After Okabe and Ito's palette for colour-blind readers, shaded to stand out on each background.
const LIGHT_RUNS: [u32; 10] = [
    0x0072b2, 0xd98200, 0x009670, 0xc2569a, 0x5b3fb5, 0xcc3d0d, 0x3a9fd1, 0x7d7d00, 0x8a5a3c,
    0x444c56,
];
const DARK_RUNS: [u32; 10] = [
    0x56b4e9, 0xf0a830, 0x2fc79c, 0xe58fc2, 0xb3a1ff, 0xff7a50, 0xa5dcf7, 0xe3d94a, 0xc9a083,
    0xc5ccd6,
];

#[derive(Clone, Copy, PartialEq)]
pub enum Theme {
    Light,
    Dark,
}

/// A colour by its role. Each theme gives it a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Colour {
    Text,
    Muted,
    Grid,
    Background,
    Run(usize),
}

impl Theme {
    pub fn rgb(self, colour: Colour) -> [u8; 3] {
        let (light, dark) = match colour {
            Colour::Text => (0x1c2128, 0xe8eaed),
            Colour::Muted => (0x5d6671, 0x9aa3ae),
            Colour::Grid => (0xe9ebee, 0x262b32),
            Colour::Background => (0xffffff, 0x14171b),
            Colour::Run(index) => {
                (LIGHT_RUNS[index % LIGHT_RUNS.len()], DARK_RUNS[index % DARK_RUNS.len()])
            }
        };
        let [_, red, green, blue] = if self == Self::Dark { dark } else { light }.to_be_bytes();
        [red, green, blue]
    }

    pub fn css(self, colour: Colour) -> String {
        let [red, green, blue] = self.rgb(colour);
        format!("rgb({red} {green} {blue})")
    }
}
