//! The address after `#`: a path that names the tab, and parameters. Being in the fragment, it
//! works on any static host and never reaches the server.

#[derive(Clone, Default, PartialEq)]
pub struct Route {
    /// The first part of the path: `lab`, `algorithms`. Empty for the opening page.
    pub tab: String,
    /// The rest of the path.
    pub page: String,
    parameters: Vec<(String, String)>,
}

impl Route {
    pub fn to_tab(tab: &str) -> Self {
        Self { tab: tab.into(), ..Self::default() }
    }

    pub fn parse(fragment: &str) -> Self {
        let fragment = fragment.trim_start_matches(['#', '/']);
        let (path, query) = fragment.split_once('?').unwrap_or((fragment, ""));
        let (tab, page) = path.split_once('/').unwrap_or((path, ""));
        let decode = |text: &str| {
            js_sys::decode_uri_component(text).map_or_else(|_| text.into(), String::from)
        };
        let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        let parameters = pairs.map(|(key, value)| (decode(key), decode(value))).collect();
        Self { tab: tab.into(), page: decode(page), parameters }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.parameters().find(|(name, _)| *name == key).map(|(_, value)| value)
    }

    pub fn set(&mut self, key: &str, value: impl Into<String>) {
        self.remove(key);
        self.parameters.push((key.into(), value.into()));
    }

    pub fn remove(&mut self, key: &str) {
        self.parameters.retain(|(name, _)| name != key);
    }

    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.parameters.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// For an `href`.
    pub fn fragment(&self) -> String {
        let encode =
            |text: &str| String::from(js_sys::encode_uri_component(text)).replace("%2C", ",");
        let mut fragment = format!("#/{}", self.tab);
        if !self.page.is_empty() {
            fragment += &format!("/{}", encode(&self.page));
        }
        for (index, (key, value)) in self.parameters().enumerate() {
            fragment +=
                &format!("{}{}={}", if index == 0 { '?' } else { '&' }, encode(key), encode(value));
        }
        fragment
    }
}
