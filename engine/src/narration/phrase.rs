//! Words with their roles, so that each reader can mark them up, and the user's text stays text.

use std::ops::Add;

#[derive(Debug, Clone)]
pub enum Fragment {
    Text(String),
    Code(String),
    /// Where the rule with this index stands.
    Place(usize),
}

#[derive(Debug, Clone, Default)]
pub struct Phrase(pub Vec<Fragment>);

impl Phrase {
    pub fn join(phrases: impl IntoIterator<Item = Phrase>, separator: &str) -> Phrase {
        phrases.into_iter().reduce(|all, next| all + separator + next).unwrap_or_default()
    }

    pub fn render(
        &self,
        text: &dyn Fn(&str) -> String,
        code: &dyn Fn(&str) -> String,
        place: &dyn Fn(usize) -> String,
    ) -> String {
        let render = |part: &Fragment| match part {
            Fragment::Text(words) => text(words),
            Fragment::Code(words) => code(words),
            Fragment::Place(rule) => place(*rule),
        };
        self.0.iter().map(render).collect()
    }
}

impl From<Fragment> for Phrase {
    fn from(part: Fragment) -> Phrase {
        Phrase(vec![part])
    }
}

impl Add for Phrase {
    type Output = Phrase;

    fn add(mut self, other: Phrase) -> Phrase {
        self.0.extend(other.0);
        self
    }
}

impl Add<&str> for Phrase {
    type Output = Phrase;

    fn add(self, words: &str) -> Phrase {
        self + Phrase::from(Fragment::Text(words.to_owned()))
    }
}

pub fn text(words: impl Into<String>) -> Phrase {
    Fragment::Text(words.into()).into()
}

pub fn code(words: impl ToString) -> Phrase {
    Fragment::Code(words.to_string()).into()
}
