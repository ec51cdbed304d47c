//! A race on the screen: its images, its chart and its transport.

mod chart_panel;
mod colour_bar;
mod inspector;
mod look;
mod notes;
mod profile;
mod tile;
mod tiles;
mod transport;

pub use chart_panel::ChartPanel;
pub use colour_bar::ColourBar;
pub use inspector::Inspector;
pub use profile::ProfileChart;
pub use tiles::Tiles;
pub use transport::Transport;
