//! Colour maps, as evenly spaced stops.

#[derive(Clone, Copy, PartialEq)]
pub struct ColourMap {
    pub name: &'static str,
    pub label: &'static str,
    stops: &'static [u32],
}

impl ColourMap {
    pub const GREY: Self = Self { name: "grey", label: "Grey", stops: &[0x000000, 0xffffff] };
    /// For errors: blue below zero, red above.
    pub const SIGNED: Self = Self {
        name: "signed",
        label: "Signed",
        stops: &[0x2166ac, 0x7fb7d8, 0xf7f7f7, 0xee9677, 0xb2182b],
    };
    /// Viridis and magma are by Nathaniel Smith, Stéfan van der Walt and Eric Firing (CC0).
    pub const ALL: [Self; 4] = [
        Self::GREY,
        Self { name: "inverted", label: "Inverted grey", stops: &[0xffffff, 0x000000] },
        Self {
            name: "viridis",
            label: "Viridis",
            stops: &[
                0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30,
                0xfde725,
            ],
        },
        Self {
            name: "magma",
            label: "Magma",
            stops: &[
                0x000004, 0x1d1147, 0x51127c, 0x832681, 0xb73779, 0xe75263, 0xfc8961, 0xfec488,
                0xfcfdbf,
            ],
        },
    ];

    pub fn named(name: &str) -> Self {
        Self::ALL.into_iter().find(|map| map.name == name).unwrap_or(Self::GREY)
    }

    /// RGBA for each of 256 levels.
    pub fn table(self) -> [[u8; 4]; 256] {
        std::array::from_fn(|level| {
            let position = level as f32 / 255.0 * (self.stops.len() - 1) as f32;
            let index = (position as usize).min(self.stops.len() - 2);
            let (from, to) = (self.stops[index].to_be_bytes(), self.stops[index + 1].to_be_bytes());
            let mix = |channel: usize| {
                let (from, to) = (f32::from(from[channel]), f32::from(to[channel]));
                (from + (to - from) * (position - index as f32)).round() as u8
            };
            [mix(1), mix(2), mix(3), 255]
        })
    }

    pub fn css_gradient(self) -> String {
        let stops: Vec<String> = self.stops.iter().map(|stop| format!("#{stop:06x}")).collect();
        format!("linear-gradient(to right, {})", stops.join(", "))
    }
}
