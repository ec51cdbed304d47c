//! The page as usual, on a projector, or in a frame.

use super::route::Route;

const PRESENTER_TEXT_SCALE: f64 = 1.35;

#[derive(Clone, PartialEq)]
pub enum Mode {
    Normal,
    /// Large type, and single keys that drive the race.
    Present,
    /// No header, and only these controls: dotted keys of the experiment, `runs`, `chart` and `transport`.
    Embed(Vec<String>),
}

impl Mode {
    pub fn read(route: &Route) -> Option<Self> {
        match route.get("mode")? {
            "present" => Some(Self::Present),
            "embed" => Some(Self::Embed(
                route.get("show").unwrap_or_default().split(',').map(String::from).collect(),
            )),
            _ => Some(Self::Normal),
        }
    }

    pub fn write(&self, route: &mut Route) {
        if *self != Self::Normal {
            route.set("mode", self.name());
        }
        if let Self::Embed(shown) = self {
            route.set("show", shown.join(","));
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Present => "present",
            Self::Embed(_) => "embed",
        }
    }

    pub fn is_embedded(&self) -> bool {
        matches!(self, Self::Embed(_))
    }

    pub fn shows(&self, control: &str) -> bool {
        if let Self::Embed(shown) = self { shown.iter().any(|name| name == control) } else { true }
    }

    /// How much larger than usual text is. The style sheet scales the rest to match.
    pub fn text_scale(&self) -> f64 {
        if *self == Self::Present { PRESENTER_TEXT_SCALE } else { 1.0 }
    }
}
