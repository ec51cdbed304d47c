//! Line icons on a grid of 20 × 20.

use leptos::prelude::*;

#[derive(Clone, Copy)]
pub enum Icon {
    Add,
    Close,
    Code,
    Dice,
    Download,
    Draw,
    Folder,
    Inspect,
    More,
    Open,
    Pause,
    Photograph,
    Pin,
    Play,
    Present,
    Reset,
    Settings,
    Share,
    Step,
    Theme,
}

impl Icon {
    fn path(self) -> &'static str {
        match self {
            Self::Add => "M10 4v12M4 10h12",
            Self::Close => "M5.5 5.5l9 9M14.5 5.5l-9 9",
            Self::Code => "M6.5 6l-4 4 4 4M13.5 6l4 4-4 4M11.3 4.5l-2.6 11",
            Self::Dice => {
                "M5.5 3.5h9a2 2 0 012 2v9a2 2 0 01-2 2h-9a2 2 0 01-2-2v-9a2 2 0 012-2zM7 7h.01M10 10h.01M13 13h.01"
            }
            Self::Download => "M10 3v10M6 9.5l4 4 4-4M4 17h12",
            Self::Draw => "M3.5 16.5l1-4 9-9 3 3-9 9zM11.5 5.5l3 3",
            Self::Folder => "M5.5 13.5v-10h4l1.5 2h6.5v8zM2.5 6.5v10h12",
            Self::Inspect => "M9 3.5a5.5 5.5 0 100 11 5.5 5.5 0 000-11zM13 13l4 4",
            Self::More => "M6 8.5l4 4 4-4",
            Self::Open => "M2.5 15.5v-11h5l2 2h8v9z",
            Self::Pause => "M6.5 5h1v10h-1zM12.5 5h1v10h-1z",
            Self::Photograph => "M3 4h14v12H3zM3 14l4.5-4.5 4 4 2-2L17 15M13 7.5h.01",
            Self::Pin => "M7 3h6M8 3v5l-3 4h10l-3-4V3M10 12v5.5",
            Self::Play => "M7 4.5v11l9-5.5z",
            Self::Present => "M2.5 4h15v9.5h-15zM10 13.5V17M6.5 17h7",
            Self::Reset => "M4.5 7.5A6 6 0 114.3 12M4 3.5v4h4",
            Self::Settings => {
                "M3 6.5h7M14 6.5h3M3 13.5h3M10 13.5h7M12 4.5a2 2 0 100 4 2 2 0 000-4zM8 11.5a2 2 0 100 4 2 2 0 000-4z"
            }
            Self::Share => {
                "M8.5 11.5l3-3M9 6l1.5-1.5a3.5 3.5 0 015 5L14 11M11 14l-1.5 1.5a3.5 3.5 0 01-5-5L6 9"
            }
            Self::Step => "M5 5v10l7.5-5zM15 5v10",
            Self::Theme => "M16.5 11.5A6.7 6.7 0 018.5 3.5a6.7 6.7 0 108 8z",
        }
    }
}

#[component]
pub fn IconView(icon: Icon) -> impl IntoView {
    let markup = format!(r#"<svg viewBox="0 0 20 20"><path d="{}"/></svg>"#, icon.path());
    view! { <span class="icon" aria-hidden="true" inner_html=markup></span> }
}
